// What a release has stored must open in every later one. Add to these samples; never edit them.
import assert from 'node:assert/strict';
import { RedisChallengeStore, SessionChallengeStore } from 'passport-arcotid';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../support/redis.mjs';

const pending = { expiresAt: 32503680000000, clientTxnId: 'txn', orgName: 'ACME' };

describe('format 1 in a session', () => {
  it('opens whole', async () => {
    const session = JSON.parse(
      '{"arcotid:pending:v1":[{"expiresAt":32503680000000,"clientTxnId":"txn","orgName":"ACME","id":"AAEC","nonce":"n","issuedAt":32503679700000}]}',
    );
    assert.deepEqual(await new SessionChallengeStore().take({ session }, 'AAEC'), pending);
  });
});

describeWithRedis('format 1 in Redis', () => {
  it('opens whole, with or without a session', async () => {
    const redis = await REDIS_CLIENTS.ioredis((await startRedis()).url);
    const session = JSON.parse('{"arcotid:owner:v1":{"name":"owner","recent":["AAEC"]}}');
    for (const [req, key] of [
      [{ session }, 'arcotid:v1:owner:AAEC'],
      [{}, 'arcotid:v1:anyone:AAEC'],
    ]) {
      await redis.set(key, '{"expiresAt":32503680000000,"clientTxnId":"txn","orgName":"ACME"}');
      assert.deepEqual(await new RedisChallengeStore(redis).take(req, 'AAEC'), pending);
    }
  });
});
