import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RedisStore } from 'connect-redis';
import express from 'express';
import { RedisState } from 'passport-arcotid';
import { sessions, startApp } from '../support/app.mjs';
import { until } from '../support/events.mjs';
import { root } from '../support/process.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../support/redis.mjs';
import { alice, developmentServer } from '../support/servers.mjs';

const bob = { userName: 'bob', password: 'his password' };

/** The lines for redis.conf in the step on sessions and state, as flags. */
function manualsSettings() {
  const page = readFileSync(join(root, 'docs/going-live.md'), 'utf8');
  const step = page.split(/^## /m).find((text) => text.includes('Share sessions and state\n'));
  const lines = /```text\n(.*?)```/s.exec(step)?.[1].match(/^[^#\n].*/gm) ?? [];
  return lines.flatMap((line) => `--${line}`.split(' '));
}

describeWithRedis('a Redis with the settings of "Going live", after a crash,', () => {
  it('keeps each ended login ended, and loses no other login or record', async () => {
    const redisServer = await startRedis(...manualsSettings());
    const redis = await REDIS_CLIENTS['node-redis'](redisServer.url);
    const app = await startApp({
      server: await developmentServer({ users: [alice, bob] }),
      options: { sharedState: new RedisState(redis) },
      middleware: [express.json(), sessions({ store: new RedisStore({ client: redis }) })],
      routes(app) {
        app.get('/me', (req, res) => res.json(req.user?.userName ?? null));
        app.post('/logout', (req, res) => req.session.destroy(() => res.json({})));
      },
    });
    const [ended, loggedOut, current] = [app.browser(), app.browser(), app.browser()];
    const whoIsIn = async (browser) => (await browser.get('/me').expect(200)).body;
    await app.logIn(alice, '/login', ended);
    await app.logIn(bob, '/login', loggedOut);
    assert.deepEqual([await whoIsIn(ended), await whoIsIn(loggedOut)], ['alice', 'bob']);

    // By default, Redis takes such a snapshot now and then, and starts from the latest.
    await redis.sendCommand(['SAVE']);
    await app.strategy.endLogins({ userName: 'alice', orgName: 'DEFAULTORG' });
    await loggedOut.post('/logout').expect(200);
    await app.logIn(bob, '/login', current);
    await redis.set('invitation:token', 'carol');

    await redisServer.stop('SIGKILL');
    await until(() => !redis.isReady);
    await redisServer.startAgain();
    await until(() => redis.isReady);
    assert.deepEqual(await Promise.all([ended, loggedOut, current].map(whoIsIn)), [
      null,
      null,
      'bob',
    ]);
    assert.equal(await redis.get('invitation:token'), 'carol');
  });
});
