import assert from 'node:assert/strict';
import { RedisState } from 'passport-arcotid';
import { startApp, verifications } from '../support/app.mjs';
import { afterTest } from '../support/cleanup.mjs';
import { itNeeding, NEEDS } from '../support/needs.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../support/redis.mjs';
import { long } from '../support/sample.mjs';

const startOn = (redis, options) =>
  startApp({ options: { sharedState: new RedisState(redis, options) } });

describeWithRedis('a challenge in a RedisState', () => {
  for (const [name, connect] of Object.entries(REDIS_CLIENTS)) {
    it(`gives a 503 at both requests, and verifies nothing, when Redis is down for ${name}`, async () => {
      const server = await startRedis();
      const app = await startOn(await connect(server.url), { timeout: 500 });
      const browser = app.browser();
      const answer = await app.answer(browser);
      await server.stop();
      await browser.post('/login').send(answer).expect(503, /Redis/);
      await browser.post('/login').expect(503, /Redis/);
      assert.equal(verifications(app.server), 0);
    });
  }

  long(itNeeding)(
    [NEEDS.oldVersions],
    'names a cure that works for node-redis in legacy mode',
    async () => {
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
        await (
          await startOn(legacy)
        )
          .browser()
          .post('/login')
          .expect(500, /legacy mode/);
        assert.equal((await (await startOn(cure)).logIn()).status, 200);
      }
    },
  );
});
