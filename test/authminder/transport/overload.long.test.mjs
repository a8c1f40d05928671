import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { challengeReply } from '../../support/replies.mjs';
import { clientFor, scriptedServer } from '../../support/servers.mjs';

describe('with more calls than a slow server can take', () => {
  for (const endpoints of [1, 2]) {
    it(`those that are sent succeed, and the rest are turned away unsent (${endpoints} endpoints)`, async () => {
      const server = await scriptedServer(() => sleep(400, challengeReply()));
      const endpoint = Array(endpoints).fill(server.endpoint);
      const client = clientFor({ endpoint }, { maxConnections: 4, timeout: 2000 });
      const calls = [];
      while (calls.length < 160) {
        calls.push(client.getChallenge().catch((error) => error));
        await sleep(30);
      }
      const succeeded = (await Promise.all(calls)).map(({ challenge }) => Boolean(challenge));
      const count = (flags) => flags.filter(Boolean).length;

      assert.ok(succeeded.includes(false));
      assert.ok(count(succeeded.slice(100)) > 5, 'calls must go on succeeding');
      assert.ok(count(succeeded) > 0.85 * server.requests.length, 'sent calls must not run out');
    });
  }
});
