import assert from 'node:assert/strict';
import { runNode } from '../support/process.mjs';

// In a process of its own, since the recipe subscribes for good.
const program = `
  import { observe } from './examples/recipes/observe.mjs';
  import { startApp } from './test/support/app.mjs';
  observe({ info: (event) => console.log(event.message, event.outcome, event.userName) },
          { observe: (labels, seconds) => console.log(labels.operation, labels.outcome, seconds > 0) });
  await (await startApp()).logIn();
  process.exit();`;

describe('the recipe for audit logs and metrics', () => {
  it('measures both calls and logs the login', async () => {
    const { stdout } = await runNode(['--input-type=module', '-e', program]);
    assert.deepEqual(stdout.trim().split('\n'), [
      'GetArcotIDChallenge success true',
      'VerifyArcotIDSignedChallenge success true',
      'ArcotID login success alice',
    ]);
  });
});
