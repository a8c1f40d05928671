// Mutation testing: changes the guards in dist/ one at a time, and lists the changes that no test
// notices. Arguments name some of the areas below. Without any, it runs them all.
//
// Stryker needs Node 22 and cannot load Mocha 12. So all of it is installed in a temporary folder.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * The files of dist/ that hold each area's guards, and the paths of the tests that should hold them.
 * Those run in this order until one fails, so the quickest come first.
 */
const AREAS = {
  login: {
    files: ['strategy/{login,demands,verify-caller}'],
    tests: [
      /^strategy\//,
      /^defaults/,
      /^adapters\/sessions\//,
      /^common\/events/,
      /^self-service\/(shared\/route|passwords)/,
    ],
  },
  replies: {
    files: ['authminder/messages/envelope'],
    tests: [/^authminder\/(messages\/replies|transport\/(headers|network)|secrets)/],
  },
  'self-service': {
    files: ['self-service/enrolment', 'self-service/shared/{proofs,credential-status}'],
    tests: [/^self-service\/(?!help-desk\/races)/],
  },
  codes: {
    files: ['guards/{code-guesses,code-limit}', 'self-service/codes/*'],
    tests: [
      /^self-service\/codes\/(own-digits|record|sending|codes|recipients|spellings)/,
      /^stored-formats/,
      /^self-service\/codes\/(bound-codes|look-alikes|lock)/,
      /^state\/memory/,
    ],
  },
  changes: {
    files: ['guards/{turn,logins,login-record}', 'self-service/{recovery,shared/set-password}'],
    tests: [
      /^guards\/timing/,
      /^self-service\/(passwords|shared\/(on|before)-change)/,
      /^state\/(memory|options)/,
      /^self-service\/help-desk\//,
    ],
  },
  'help-desk': {
    files: ['self-service/help-desk/*'],
    tests: [/^self-service\/help-desk\//],
  },
  guards: {
    files: ['guards/{network,session-check,user-key}', 'state/{records,memory,custom}'],
    tests: [
      /^guards\/(network|timing)/,
      /^state\/(memory|options)/,
      /^self-service\/(codes\/(look-alikes|recipients)|shared\/names)/,
      /^defaults/,
    ],
  },
  sessions: {
    files: ['adapters/sessions/*', 'challenges/pending'],
    tests: [/^adapters\/sessions\//, /^challenges\//],
  },
  tls: {
    files: ['authminder/transport/{pool,tls/trust,tls/foreign-socket/{check,chain}}'],
    tests: [/^authminder\/transport\/tls\//],
  },
};

const root = fileURLToPath(new URL('..', import.meta.url));
const work = mkdtempSync(join(tmpdir(), 'arcotid-mutation-'));
const tool = (path) => join(work, 'node_modules', path);

writeFileSync(join(work, 'package.json'), '{}');
const node22 = `node-${process.platform}-${process.arch}`;
const tools = ['@stryker-mutator/core@10', '@stryker-mutator/mocha-runner@10', 'mocha@11'];
const install = ['install', '--loglevel=error', '--no-audit', `${node22}@22`, ...tools];
execFileSync('npm', install, { cwd: work, stdio: 'inherit' });

// The project is copied to a folder below the tools, with links to its own packages except Mocha.
const copy = join(work, 'copy');
mkdirSync(join(copy, 'node_modules'), { recursive: true });
for (const name of ['package.json', 'dist', 'docs', 'test', 'examples']) {
  const filter = (path) => !path.endsWith('node_modules');
  cpSync(join(root, name), join(copy, name), { recursive: true, filter });
}
for (const name of readdirSync(join(root, 'node_modules')).filter((each) => each !== 'mocha')) {
  symlinkSync(join(root, 'node_modules', name), join(copy, 'node_modules', name));
}
const testFiles = readdirSync(join(copy, 'test'), { recursive: true }).filter((path) =>
  path.endsWith('.test.mjs'),
);

for (const area of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(AREAS)) {
  if (!(area in AREAS)) throw new TypeError(`The areas are: ${Object.keys(AREAS).join(', ')}.`);
  const { files, tests } = AREAS[area];
  const spec = tests.flatMap((pattern) => testFiles.filter((path) => pattern.test(path)));
  const settings = {
    inPlace: true,
    testRunner: 'mocha',
    plugins: [tool('@stryker-mutator/mocha-runner/dist/src/index.js')],
    coverageAnalysis: 'perTest',
    // Wording, and what runs once as a module loads, are no guards.
    mutator: { excludedMutations: ['StringLiteral'] },
    ignoreStatic: true,
    disableTypeChecks: false,
    concurrency: 2,
    mutate: files.map((file) => `dist/${file}.js`),
    mochaOptions: {
      'no-config': true,
      require: ['test/support/all.mjs', 'test/support/cleanup.mjs'],
      spec: spec.map((path) => `test/${path}`),
    },
    reporters: ['clear-text', 'json', 'progress-append-only'],
    clearTextReporter: { allowColor: false, logTests: false, reportTests: false },
    jsonReporter: { fileName: join(work, `${area}.json`) },
  };
  writeFileSync(join(copy, 'stryker.conf.json'), JSON.stringify(settings));
  const stryker = [tool('@stryker-mutator/core/bin/stryker.js'), 'run'];
  const env = { ...process.env, ONLY_NODE: '1' };
  execFileSync(tool(`${node22}/bin/node`), stryker, { cwd: copy, env, stdio: 'inherit' });
}
console.log(`The full reports are in ${work}. Delete that folder when you have read them.`);
