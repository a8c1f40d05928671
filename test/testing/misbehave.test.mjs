import assert from 'node:assert/strict';
import { until } from '../support/events.mjs';
import { long } from '../support/sample.mjs';
import { clientFor, clientLogin, developmentServer } from '../support/servers.mjs';

describe('the development server, told to misbehave,', () => {
  it('plays a fault, a drop and a delay in turn, then works again', async () => {
    const server = await developmentServer();
    const client = clientFor(server, { timeout: 1000 });
    const operation = 'VerifyArcotIDSignedChallenge';
    server.misbehave({
      operation,
      times: 2,
      fault: { responseCode: 1000, reasonCode: 2000, message: 'No <database>' },
    });
    server.misbehave({ operation, drop: true });
    server.misbehave({ operation, delay: 60_000 });

    const fault = { code: 'server_error', reasonCode: 2000, message: /No <database>/ };
    for (const expected of [fault, fault, { code: 'unavailable' }, { code: 'timeout' }]) {
      await assert.rejects(clientLogin(client, server), { operation, ...expected });
    }
    assert.equal((await clientLogin(client, server)).numberOfFailedAuthAttempts, 0);
  });

  long(it)('delays a reply after the work, so that it can be out of date', async () => {
    for (const [order, isAccepted] of [
      ['delayReply', true],
      ['delay', false],
    ]) {
      const server = await developmentServer();
      server.misbehave({ operation: 'VerifyArcotIDSignedChallenge', [order]: 1000 });
      const login = clientLogin(clientFor(server), server).then(Boolean, () => false);
      await until(() => server.calls.VerifyArcotIDSignedChallenge === 1);
      await server.resetPassword({ userName: 'alice', password: 'another' });
      assert.equal(await login, isAccepted);
    }
  });

  it('goes on until it is told to behave', async () => {
    const server = await developmentServer();
    const client = clientFor(server);
    server.misbehave({ drop: true, times: Infinity });
    for (let call = 0; call < 3; call++) {
      await assert.rejects(client.getChallenge(), { code: 'unavailable' });
    }
    server.behave();
    assert.ok((await client.getChallenge()).challenge);
  });

  it('refuses an order that it does not understand', async () => {
    const server = await developmentServer();
    assert.throws(() => server.misbehave({ fault: {} }), /"fault\.responseCode"/);
    assert.throws(() => server.misbehave({ operation: 'Login' }), /"operation"/);
  });
});
