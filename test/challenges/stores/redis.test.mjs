import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { RedisChallengeStore } from 'passport-arcotid';
import { startApp, verifications } from '../../support/app.mjs';
import { afterTest } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { describeNeeding, NEEDS } from '../../support/needs.mjs';
import {
  CLUSTER_CLIENTS,
  describeWithRedis,
  REDIS_CLIENTS,
  startCluster,
  startRedis,
} from '../../support/redis.mjs';
import { rejection } from '../../support/servers.mjs';
import { itKeepsTheStoreContract } from '../store-contract.mjs';

const pending = () => ({ expiresAt: Date.now() + 60_000, clientTxnId: 'txn' });

describe('RedisChallengeStore', () => {
  it('names a bad client or option', () => {
    assert.throws(() => new RedisChallengeStore('redis://localhost'), /"redisClient"/);
    assert.throws(
      () => new RedisChallengeStore({ getDel() {}, pSetEx() {} }, { timeout: 0 }),
      /"timeout"/,
    );
  });
});

for (const [name, connect] of Object.entries(REDIS_CLIENTS)) {
  describeWithRedis(`RedisChallengeStore with ${name}`, () => {
    async function start(options) {
      const server = await startRedis();
      const redis = await connect(server.url);
      return { server, redis, store: new RedisChallengeStore(redis, options) };
    }

    itKeepsTheStoreContract(async () => (await start()).store);

    it('leaves expiry to Redis, under its prefix, and keeps the session ID out of Redis', async () => {
      const { redis, store } = await start({ prefix: 'app:' });
      await store.save({ session: {}, sessionID: 'S3CRET' }, 'id', {
        ...pending(),
        expiresAt: Date.now() + 500,
      });
      const [key] = await redis.keys('*');
      assert.match(key, /^app:v1:[\w-]{22}:id$/);
      await until(async () => (await redis.exists(key)) === 0);
    });

    it('finds nothing in a damaged value', async () => {
      const { redis, store } = await start();
      for (const value of ['', '{', 'true', '{}']) {
        await redis.set('arcotid:v1:anyone:id', value);
        assert.equal(await store.take({}, 'id'), undefined);
      }
    });

    for (const [state, signal] of [
      ['down', 'SIGKILL'],
      ['silent', 'SIGSTOP'],
    ]) {
      it(`errors at both requests, and verifies nothing, when Redis is ${state}`, async () => {
        const { server, store } = await start({ timeout: 1000 });
        const app = await startApp({ options: { store } });
        const browser = app.browser();
        const answer = await app.answer(browser);
        server.child.kill(signal);
        await browser.post('/login').send(answer).expect(503, /Redis/);
        await browser.post('/login').expect(503, /Redis/);
        assert.equal(verifications(app.server), 0);
      });
    }

    it('says why Redis refused, and shows no password', async () => {
      const { url } = await startRedis('--requirepass', 'S3CRET', '--maxmemory', '1');
      const store = new RedisChallengeStore(await connect(url.replace('//', '//:S3CRET@')));
      const error = await rejection(store.save({}, 'id', pending()));
      assert.match(error.cause, /OOM/);
      assert.doesNotMatch(inspect([error, store], { depth: null, showHidden: true }), /S3CRET/);
    });
  });
}

describeWithRedis('RedisChallengeStore on Redis Cluster', () => {
  it('saves through one kind of client and takes through the other, over the cap too', async () => {
    const [{ url }] = await startCluster(1);
    const clients = await Promise.all(Object.values(CLUSTER_CLIENTS).map((open) => open(url)));
    const stores = clients.map((client) => new RedisChallengeStore(client));

    const req = { session: {} };
    const ids = Array.from({ length: 10 }, (_, index) => index);
    for (const id of ids) await stores[id % 2].save(req, `${id}`, pending());
    const taken = await Promise.all(ids.map((id) => stores[(id + 1) % 2].take(req, `${id}`)));
    assert.deepEqual(taken.map(Boolean), [false, false, ...Array(8).fill(true)]);
  });
});

describeNeeding(
  [NEEDS.redis, NEEDS.oldVersions],
  'RedisChallengeStore with node-redis in legacy mode',
  () => {
    it('names the cause and a cure that works', async () => {
      const { url } = await startRedis();
      const old = await NEEDS.oldVersions
        .require('redis4')
        .createClient({ url, legacyMode: true })
        .on('error', () => {})
        .connect();
      afterTest(() => old.disconnect());
      const current = await REDIS_CLIENTS['node-redis'](url);

      for (const [legacy, cure] of [
        [old, old.v4],
        [current.legacy(), current],
      ]) {
        const app = await startApp({ options: { store: new RedisChallengeStore(legacy) } });
        await app
          .browser()
          .post('/login')
          .expect(500, /legacy mode/);
        const cured = await startApp({ options: { store: new RedisChallengeStore(cure) } });
        assert.equal((await cured.logIn()).status, 200);
      }
    });
  },
);
