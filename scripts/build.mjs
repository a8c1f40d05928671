// Compiles lib/ to dist/, then bundles what has to run in a page.
import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, buildSync } from 'esbuild';

const { resolve } = createRequire(import.meta.url);
process.chdir(fileURLToPath(new URL('..', import.meta.url)));

rmSync('dist', { recursive: true, force: true });
const tsc = spawnSync(process.execPath, [resolve('typescript/bin/tsc')], { stdio: 'inherit' });
if (tsc.status !== 0) process.exit(1);

chmodSync('dist/cli/main.js', 0o755);

/** The oldest browsers that docs/browser.md promises. esbuild lowers whatever syntax they lack. */
const target = ['chrome109', 'firefox115', 'safari15.4'];

const textOf = (path) => readFileSync(path, 'utf8');

/** One module for a page. The element gets the browser entry from `entryPath`, and has no copy. */
function bundle(folder, outfile, { entryPath, ...options }) {
  const toEntry = () => ({ path: entryPath, external: true });
  return build({
    entryPoints: [`lib/${folder}/index.ts`],
    plugins: [
      { name: 'entry', setup: (on) => on.onResolve({ filter: /\.\.\/browser$/ }, toEntry) },
    ],
    ...{ outfile, ...options, bundle: true, format: 'esm', target },
  });
}

for (const folder of ['browser', 'element']) {
  // For bundlers, and left readable for whoever reviews the page.
  await bundle(folder, `dist/${folder}/index.mjs`, { entryPath: '../browser/index.mjs' });
  writeFileSync(`dist/${folder}/index.d.mts`, "export * from './index.js';\n");
  // For browserFiles.
  await bundle(folder, `dist/served/${folder}.js`, { entryPath: './browser.js', minify: true });
}
buildSync({ entryPoints: ['lib/element/element.css'], outdir: 'dist/served', target });

const sha1Licence = readFileSync(
  join(dirname(resolve('@noble/hashes/legacy.js')), 'LICENSE'),
  'utf8',
);
buildSync({
  entryPoints: ['lib/testing/stand-in/page.ts'],
  outfile: 'dist/testing/stand-in/page.js',
  bundle: true,
  format: 'iife',
  target,
  banner: {
    js: `/*! FOR DEVELOPMENT ONLY: a stand-in ArcotClient.\n\nIts SHA-1 is from @noble/hashes:\n\n${sha1Licence}*/`,
  },
});

/** Writes a module that exports one value. Its types are in a .d.ts file in lib/. */
function writeModule(path, name, value) {
  writeFileSync(path, `exports.${name} = ${JSON.stringify(value)};\n`);
}
const served = readdirSync('dist/served').map((name) => [name, textOf(`dist/served/${name}`)]);
writeModule('dist/web/built-files.js', 'BUILT_FILES', Object.fromEntries(served));
writeModule(
  'dist/testing/stand-in/built-script.js',
  'BUILT_SCRIPT',
  textOf('dist/testing/stand-in/page.js'),
);

// The examples are compiled beside their sources. `npm run lint` checks their types.
const sources = [
  'frameworks',
  'recipes',
  'from-passwords',
  'express',
  'express/page',
  'express/views',
].flatMap((folder) =>
  readdirSync(join('examples', folder))
    .filter((name) => /(?<!\.d)\.mts$/.test(name))
    .map((name) => join('examples', folder, name)),
);
buildSync({
  entryPoints: sources,
  outdir: 'examples',
  outExtension: { '.js': '.mjs' },
  target: 'es2023',
});

// The Express example is a package of its own, which here finds this one through a link.
mkdirSync('examples/node_modules', { recursive: true });
rmSync('examples/node_modules/passport-arcotid', { force: true });
symlinkSync(process.cwd(), 'examples/node_modules/passport-arcotid', 'junction');
