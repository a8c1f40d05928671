import assert from 'node:assert/strict';
import { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterTest } from '../../support/cleanup.mjs';
import { collect } from '../../support/events.mjs';
import { always, clientFor, scriptedServer } from '../../support/servers.mjs';

const answer = { signedChallenge: 'AAAA' };

describe('after the process has stood still', () => {
  it('no verification takes a connection that a firewall may have forgotten', async () => {
    const used = new WeakSet();
    const server = await scriptedServer((request) => {
      if (used.has(request.socket)) return void request.socket.resetAndDestroy();
      used.add(request.socket);
      return always()(request);
    });
    const agent = new Agent({ keepAlive: true });
    afterTest(() => agent.destroy());
    const clients = [clientFor(server), clientFor(server, { agent })];
    await Promise.all([...clients, ...clients].map((client) => client.getChallenge()));
    await sleep(10);

    const events = collect('call');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2500);
    await Promise.all(clients.map((client) => client.verifySignedChallenge(answer)));
    assert.deepEqual(
      events.map(({ outcome }) => outcome),
      ['success', 'success'],
    );
  });
});
