// Installs the package as a user would, so it needs the npm registry and git: `npm run test:all`.
import assert from 'node:assert/strict';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { temporaryFolder } from '../support/cleanup.mjs';
import { root } from '../support/process.mjs';
import { danglingNames } from './dangling-names.mjs';
import { pack, succeed, tool } from './npm.mjs';

const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json')));
const LOGGED_IN = 'Logged in as alice\n';

describe('the package', () => {
  let work, tarball, files, tracked;
  const projects = {};

  async function install(name, specifier) {
    const project = join(work, name);
    cpSync(join(root, 'test/package/consumer'), project, { recursive: true });
    writeFileSync(join(project, 'package.json'), '{ "private": true }');
    const peers = ['express', 'passport', '@types/node'].map(
      (peer) => `${peer}@${devDependencies[peer]}`,
    );
    await succeed(
      project,
      'npm',
      'install',
      '--prefer-offline',
      '--engine-strict',
      specifier,
      ...peers,
    );
    return project;
  }

  before(async () => {
    work = mkdtempSync(join(tmpdir(), 'arcotid-package-'));
    ({ tarball, files } = await pack(work));
    projects.tarball = await install('from-tarball', tarball);

    // A repository of the working tree, so that uncommitted changes are checked too.
    const repository = join(work, 'repository');
    mkdirSync(repository);
    const listing = await succeed(
      root,
      'git',
      'ls-files',
      '--cached',
      '--others',
      '--exclude-standard',
    );
    tracked = listing
      .trim()
      .split('\n')
      .filter((file) => existsSync(join(root, file)));
    for (const file of tracked) cpSync(join(root, file), join(repository, file));
    const git = (...args) =>
      succeed(
        repository,
        'git',
        '-c',
        'user.name=test',
        '-c',
        'user.email=test@example.com',
        ...args,
      );
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Test']]) await git(...args);
    projects['git URL'] = await install('from-git', `git+${pathToFileURL(repository)}`);
  });
  after(() => rmSync(work, { recursive: true, force: true }));

  for (const source of ['tarball', 'git URL']) {
    describe(`installed from a ${source}`, () => {
      for (const program of ['required.cjs', 'imported.mjs']) {
        it(`logs in from ${program}`, async () => {
          assert.equal(await succeed(projects[source], process.execPath, program), LOGGED_IN);
        });
      }

      it('logs in from an esbuild bundle, far from any node_modules', async () => {
        const folder = temporaryFolder();
        const entryPoints = [join(projects[source], 'imported.mjs')];
        buildSync({
          entryPoints,
          outfile: join(folder, 'app.cjs'),
          bundle: true,
          minify: true,
          platform: 'node',
        });
        assert.equal(await succeed(folder, process.execPath, 'app.cjs'), LOGGED_IN);
      });

      it('has its command', async () => {
        assert.match(
          await succeed(projects[source], 'node_modules/.bin/passport-arcotid', '--help'),
          /^Usage/,
        );
      });
    });
  }

  for (const [extension, ...flags] of [
    ['ts', '--module', 'commonjs', '--moduleResolution', 'node10', '--ignoreDeprecations', '6.0'],
    ['cts', '--module', 'nodenext'],
    ['mts', '--module', 'nodenext'],
    ['mts', '--module', 'nodenext', '--exactOptionalPropertyTypes'],
    ['ts', '--module', 'preserve', '--moduleResolution', 'bundler'],
  ]) {
    it(`has types for all three entries and each verify form, in a .${extension} file with ${flags.slice(0, 4).join(' ')}`, async () => {
      cpSync(join(projects.tarball, 'types.ts'), join(projects.tarball, `copy.${extension}`));
      await succeed(
        projects.tarball,
        tool('tsc'),
        '--noEmit',
        '--strict',
        '--types',
        'node',
        ...flags,
        `copy.${extension}`,
      );
    });
  }

  it("has types that NestJS's mixin and both Redis clients accept", async () => {
    const flags = [
      '--ignoreConfig',
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--experimentalDecorators',
      '--module',
      'nodenext',
    ];
    await succeed(
      root,
      tool('tsc'),
      ...flags,
      'examples/frameworks/nest.ts',
      'test/package/redis-types.ts',
    );
  });

  it('logs in from a CommonJS Jest project', () => succeed(projects.tarball, tool('jest')));

  it('loads nothing for development from its main entry', async () => {
    const program =
      "require('passport-arcotid'); console.log(Object.keys(require.cache).join('\\n'))";
    const loaded = await succeed(projects.tarball, process.execPath, '-e', program);
    assert.match(loaded, /dist.strategy/);
    assert.doesNotMatch(loaded, /dist.(testing|cli)/);
  });

  it('is clean for publint', () => succeed(root, tool('publint'), 'run', '--strict', tarball));

  it('is clean for are-the-types-wrong', () => succeed(root, tool('attw'), tarball));

  it('holds only what users need, and of the examples every source and nothing else', () => {
    const others = files
      .map(({ path }) => path)
      .filter((path) => !/^(dist\/.*\.(m?js|d\.m?ts|css)|docs\/.*\.(md|png))$/.test(path));
    // npm packs no .gitignore.
    const examples = tracked.filter((path) => /^examples\/(?!.*\.gitignore$)/.test(path));
    assert.ok(examples.includes('examples/express/package.json'));
    assert.deepEqual(
      others.sort(),
      ['CHANGELOG.md', 'LICENSE', 'README.md', 'SECURITY.md', 'package.json', ...examples].sort(),
    );
  });

  it('names no file that it lacks, in its Markdown or in a comment', () => {
    const shipped = files.map(({ path }) => path);
    const dangling = shipped.flatMap((path) =>
      danglingNames(path, readFileSync(join(root, path), 'utf8'), { shipped, tracked }).map(
        (name) => `${path}: ${name}`,
      ),
    );
    assert.deepEqual(dangling, []);
  });

  it('holds every file that its README and its manual link to', () => {
    const paths = files.map(({ path }) => path);
    const pages = paths.filter((path) => path.endsWith('.md'));
    assert.ok(pages.length > 10);
    for (const page of pages) {
      for (const [, link] of readFileSync(join(root, page), 'utf8').matchAll(
        /\]\((?!https:)([^)#]+)/g,
      )) {
        assert.ok(paths.includes(posix.join(page, '..', link)), `${page}: ${link}`);
      }
    }
  });

  it('names no registry in a lockfile, and has at most 800 entries in that of the root', () => {
    const read = (folder) => readFileSync(join(root, folder, 'package-lock.json'), 'utf8');
    for (const folder of ['.', 'test/old-versions', 'test/tools']) {
      assert.doesNotMatch(read(folder), /"resolved"/);
    }
    assert.ok(Object.keys(JSON.parse(read('.')).packages).length <= 800);
  });
});
