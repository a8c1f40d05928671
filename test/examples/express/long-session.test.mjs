import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { RedisStore } from 'connect-redis';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { startExampleApp, user } from '../express-app.mjs';

describeWithRedis('the example, with Redis,', () => {
  it('takes a user through a login, more than the idle time of browsing, and a payment', async () => {
    const client = await REDIS_CLIENTS['node-redis']((await startRedis()).url);
    const app = await startExampleApp({
      sessionStore: new RedisStore({ client }),
      idleTimeout: 3000,
    });
    const browser = app.browser();
    async function sign(path, meanwhile) {
      const { body } = await browser.post(path).send({}).expect(401);
      const signedChallenge = await app.server.sign({ ...user, challenge: body.challenge });
      await meanwhile?.();
      await browser.post(path).send({ signedChallenge }).expect(200);
    }

    await sign('/login');
    const draft = { payee: 'Shop', amount: '25' };
    const { location } = (await browser.post('/payments').type('form').send(draft)).headers;
    // Pages that write nothing, so that only Redis knows of the renewed lifetime.
    for (const end = Date.now() + 4000; Date.now() < end; await sleep(250)) {
      await browser.get(location).expect(200);
    }
    await sign(location, () => browser.get('/').expect(200));
    assert.match((await browser.get('/').expect(200)).text, /25\.00 to Shop<\/a>:\s+paid/);
  });
});
