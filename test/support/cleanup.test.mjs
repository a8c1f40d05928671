import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './cleanup.mjs';
import { runNode } from './process.mjs';

describe('a test that passes', () => {
  const STRAYS = {
    'an unhandled rejection': "void Promise.reject(new Error('stray'))",
    'an uncaught exception': "setImmediate(() => { throw new Error('stray') })",
    'a rejection after the last test': "setTimeout(() => Promise.reject(new Error('stray')), 200)",
  };
  function runWith(code) {
    const file = join(temporaryFolder(), 'stray.mjs');
    writeFileSync(file, `it('passes', (done) => { ${code}; setTimeout(done, 20); });`);
    const options = ['--no-config', '--require', './test/support/cleanup.mjs'];
    return runNode(['node_modules/mocha/bin/mocha.js', ...options, file]);
  }

  for (const [name, code] of Object.entries(STRAYS)) {
    it(`fails the run if it leaves ${name}`, async () => {
      const result = await runWith(code);
      assert.notEqual(result.code, 0);
      assert.match(result.stdout + result.stderr, /stray/);
    });
  }

  it('passes the run if it leaves nothing', async () => {
    assert.equal((await runWith('')).code, 0);
  });
});
