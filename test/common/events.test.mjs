import assert from 'node:assert/strict';
import { REFUSALS } from 'passport-arcotid/testing';
import { startApp } from '../support/app.mjs';
import { collect } from '../support/events.mjs';
import { runNode } from '../support/process.mjs';
import { alice, deadEndpoint, developmentServer } from '../support/servers.mjs';

/** Checks the fields that vary, and gives the others. */
function steady({ duration, transactionID, ...event }) {
  assert.ok(duration >= 0);
  assert.equal(typeof transactionID, 'responseCode' in event ? 'string' : 'undefined');
  return event;
}

describe('diagnostics', () => {
  const options = { clientTxnId: 'txn' };
  const passed = { clientTxnId: 'txn', responseCode: 0, reasonCode: 0 };
  const user = { userName: 'alice', orgName: 'DEFAULTORG' };

  it('report each try at an endpoint, and the login once', async () => {
    const [server, dead] = [await developmentServer(), await deadEndpoint()];
    const app = await startApp({
      server,
      options: { ...options, endpoint: [dead.endpoint, server.endpoint] },
    });
    const [calls, logins] = [collect('call'), collect('login')];
    const { authInfo } = (await app.logIn()).body;

    assert.deepEqual(calls.map(steady), [
      {
        operation: 'GetArcotIDChallenge',
        endpoint: dead.endpoint,
        outcome: 'unavailable',
        clientTxnId: 'txn',
      },
      {
        operation: 'GetArcotIDChallenge',
        endpoint: server.endpoint,
        outcome: 'success',
        ...passed,
      },
      {
        operation: 'VerifyArcotIDSignedChallenge',
        endpoint: server.endpoint,
        outcome: 'success',
        ...passed,
      },
    ]);
    assert.deepEqual(logins.map(steady), [{ outcome: 'success', ...user, ...passed }]);
    assert.equal(logins[0].transactionID, authInfo.transactionDetails.transactionID);
  });

  it('report failures and errors, with the user once AuthMinder has named one', async () => {
    const app = await startApp({ options, verify: (profile, done) => done(null, false) });
    const logins = collect('login');
    await app.browser().post('/login').send({ signedChallenge: 'x' });
    await app.logIn({ ...alice, password: 'wrong' });
    await app.logIn();
    app.server.misbehave({ fault: { responseCode: 5601, reasonCode: 6104 } });
    await app.browser().post('/login');

    assert.deepEqual(logins.map(steady), [
      { outcome: 'failure', code: 'bad_request', refusedBecause: 'malformed' },
      { outcome: 'failure', code: 'rejected', ...passed, responseCode: REFUSALS.wrongCredential },
      { outcome: 'failure', code: 'rejected', refusedBecause: 'verify', ...user, ...passed },
      {
        outcome: 'error',
        code: 'server_error',
        clientTxnId: 'txn',
        responseCode: 5601,
        reasonCode: 6104,
      },
    ]);
  });
});

describe('an event that a subscriber keeps', () => {
  it('does not hold on to the long text from which a name was cut', async () => {
    const { stdout } = await runNode(['--expose-gc', 'test/common/kept-events.mjs']);
    const { growth, count, lengths } = JSON.parse(stdout);
    assert.deepEqual([count, lengths], [60, [256]]);
    // The names have 60 MB in all.
    assert.ok(growth < 20, `the heap grew by ${growth} MB`);
  });
});
