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
import { buildSync } from 'esbuild';

const { resolve } = createRequire(import.meta.url);
process.chdir(fileURLToPath(new URL('..', import.meta.url)));

rmSync('dist', { recursive: true, force: true });
const tsc = spawnSync(process.execPath, [resolve('typescript/bin/tsc')], { stdio: 'inherit' });
if (tsc.status !== 0) process.exit(1);

chmodSync('dist/cli/main.js', 0o755);

// One file, so that a plain module script can load it. Left readable for whoever reviews the page.
buildSync({
  entryPoints: ['lib/browser/index.ts'],
  outfile: 'dist/browser/index.mjs',
  bundle: true,
  format: 'esm',
  target: 'es2022',
});
writeFileSync('dist/browser/index.d.mts', "export * from './index.js';\n");

const sha1Licence = readFileSync(
  join(dirname(resolve('@noble/hashes/legacy.js')), 'LICENSE'),
  'utf8',
);
buildSync({
  entryPoints: ['lib/testing/stand-in/page.ts'],
  outfile: 'dist/testing/stand-in/page.js',
  bundle: true,
  format: 'iife',
  target: 'es2022',
  banner: {
    js: `/*! FOR DEVELOPMENT ONLY: a stand-in ArcotClient.\n\nIts SHA-1 is from @noble/hashes:\n\n${sha1Licence}*/`,
  },
});

// The examples are compiled beside their sources. `npm run lint` checks their types.
const sources = ['frameworks', 'recipes', 'express', 'express/page', 'express/views'].flatMap(
  (folder) =>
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
