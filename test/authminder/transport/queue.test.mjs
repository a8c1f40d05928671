import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../support/events.mjs';
import { challengeReply } from '../../support/replies.mjs';
import { long } from '../../support/sample.mjs';
import {
  alice,
  clientFor,
  clientLogin,
  developmentServer,
  rejection,
} from '../../support/servers.mjs';
import { scriptedServer } from '../../support/servers.mjs';

const outcomes = (count, call) =>
  Promise.all(
    Array.from({ length: count }, () =>
      call().then(
        () => 'ok',
        ({ code }) => code,
      ),
    ),
  );

describe('the queue', () => {
  for (const silent of [1, 3]) {
    long(it)(`turns nobody away after ${silent} of the calls went unanswered`, async () => {
      const timeout = 4000;
      const server = await scriptedServer(() =>
        server.requests.length > silent ? sleep(50, challengeReply()) : undefined,
      );
      const client = clientFor(server, { timeout });
      const lost = outcomes(silent, () => client.getChallenge());
      await sleep(timeout - 100);
      const others = await outcomes(500, () => client.getChallenge());
      assert.deepEqual(
        [await lost, new Set(others)],
        [Array(silent).fill('timeout'), new Set(['ok'])],
      );
    });
  }

  long(it)('learns that a service has become slower, and later that it has recovered', async () => {
    let delay = 10;
    const server = await scriptedServer(() => sleep(delay, challengeReply()));
    const client = clientFor(server, { maxConnections: 8, timeout: 1000 });
    const call = () => client.getChallenge();
    await outcomes(40, call);

    delay = 400;
    const calls = [];
    while (calls.length < 200) calls.push(outcomes(1, call)) && (await sleep(20));
    assert.ok(
      (await Promise.all(calls.slice(120))).flat().filter((end) => end === 'ok').length > 8,
    );

    delay = 10;
    await outcomes(40, call);
    assert.deepEqual(new Set(await outcomes(100, call)), new Set(['ok']));
  });

  it('lets logins go on while the issuance service stalls, and the reverse', async () => {
    for (const [stalled, other] of [
      ['FetchCredential', (client, server) => clientLogin(client, server)],
      ['GetArcotID', (client) => client.fetchCredential({ ...alice, arcotIDInput: {} })],
    ]) {
      const server = await developmentServer();
      const client = clientFor(server, { maxConnections: 2, maxQueue: 2 });
      server.misbehave({ operation: stalled, delay: 60_000, times: Infinity });
      const method = stalled === 'GetArcotID' ? 'getArcotID' : 'fetchCredential';
      const stall = () => client[method]({ ...alice, arcotIDInput: {} });
      void outcomes(4, stall);
      await until(() => server.calls[stalled] === 2);
      assert.match((await rejection(stall())).message, /maxQueue/);
      assert.ok((await other(client, server)).transactionDetails);
    }
  });
});
