// Mutation testing: changes the guards in dist/ one at a time, and lists the changes that no test
// notices. Arguments name files of lib/ without their ending, in place of the list below.
//
// Stryker needs Node 22 and cannot load Mocha 12. So all of it is installed in a temporary copy.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const GUARDS = [
  'strategy/{login,demands}',
  'authminder/messages/envelope',
  'self-service/shared/{proofs,new-password,credential-status}',
  'self-service/codes/{bound-code,code-record,send-code,code-limit}',
  'adapters/sessions/{index,connect-sessions,koa-session,session-sync,store-queue}',
  'authminder/transport/{pool,tls/trust,tls/foreign-socket/check,tls/foreign-socket/chain}',
];
const TESTS = [
  'test/{strategy,self-service}/**/*.test.mjs',
  'test/adapters/sessions/{express-session,guards,middlewares,overlap,versions}.test.mjs',
  'test/authminder/replies.test.mjs',
  'test/authminder/tls/{tls,trust,pem,patched,like-node}.test.mjs',
  'test/challenges/formats.test.mjs',
];

const root = fileURLToPath(new URL('..', import.meta.url));
const work = mkdtempSync(join(tmpdir(), 'arcotid-mutation-'));

writeFileSync(join(work, 'package.json'), '{}');
const node22 = `node-${process.platform}-${process.arch}`;
const tools = ['@stryker-mutator/core@10', '@stryker-mutator/mocha-runner@10', 'mocha@11'];
const install = ['install', '--loglevel=error', '--no-audit', `${node22}@22`, ...tools];
execFileSync('npm', install, { cwd: work, stdio: 'inherit' });

// The copy is a folder of its own below the tools, so that its tests find our versions of packages.
const copy = join(work, 'copy');
mkdirSync(join(copy, 'node_modules'), { recursive: true });
for (const name of ['package.json', 'dist', 'docs', 'test', 'examples']) {
  const filter = (path) => !path.endsWith('node_modules');
  cpSync(join(root, name), join(copy, name), { recursive: true, filter });
}
for (const name of readdirSync(join(root, 'node_modules')).filter((each) => each !== 'mocha')) {
  symlinkSync(join(root, 'node_modules', name), join(copy, 'node_modules', name));
}

const files = process.argv.length > 2 ? process.argv.slice(2) : GUARDS;
const settings = {
  inPlace: true,
  testRunner: 'mocha',
  plugins: [join(work, 'node_modules/@stryker-mutator/mocha-runner/dist/src/index.js')],
  coverageAnalysis: 'perTest',
  // Wording, and what runs once as a module loads, are no guards.
  mutator: { excludedMutations: ['StringLiteral'] },
  ignoreStatic: true,
  disableTypeChecks: false,
  concurrency: 2,
  mutate: files.map((file) => `dist/${file}.js`),
  mochaOptions: { 'no-config': true, require: ['test/support/cleanup.mjs'], spec: TESTS },
  reporters: ['clear-text', 'json', 'progress-append-only'],
  clearTextReporter: { allowColor: false, logTests: false, reportTests: false },
};
writeFileSync(join(copy, 'stryker.conf.json'), JSON.stringify(settings));
execFileSync(
  join(work, 'node_modules', node22, 'bin/node'),
  [join(work, 'node_modules/@stryker-mutator/core/bin/stryker.js'), 'run'],
  { cwd: copy, stdio: 'inherit', env: { ...process.env, QUICK: '1' } },
);
console.log(
  `The full report is in ${join(copy, 'reports')}. Delete ${work} when you have read it.`,
);
