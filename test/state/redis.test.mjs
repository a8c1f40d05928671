import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { RedisState } from 'passport-arcotid';
import { startApp } from '../support/app.mjs';
import { afterTest, beforeAllTests } from '../support/cleanup.mjs';
import { movableClock } from '../support/clock.mjs';
import { describeNeeding, NEEDS } from '../support/needs.mjs';
import {
  CLUSTER_CLIENTS,
  describeWithRedis,
  REDIS_CLIENTS,
  startCluster,
  startRedis,
} from '../support/redis.mjs';
import { long } from '../support/sample.mjs';
import { rejection } from '../support/servers.mjs';
import { itIsASharedState } from './contract.mjs';

for (const [kind, startNodes, clients, usualClient] of [
  ['Redis', async () => [await startRedis()], REDIS_CLIENTS, 'node-redis'],
  ['a Redis Cluster', () => startCluster(3), CLUSTER_CLIENTS, 'ioredis'],
]) {
  describeWithRedis(`RedisState on ${kind}`, () => {
    let nodes;
    beforeAllTests(async () => (nodes = await startNodes()));
    const signalAll = (name) => nodes.forEach(({ child }) => child.kill(name));

    for (const [name, connect] of Object.entries(clients)) {
      long(describe, name !== usualClient)(`with ${name}`, () => {
        itIsASharedState(
          async (options) =>
            new RedisState(await connect(nodes[0].url), { prefix: name, ...options }),
          () => (signalAll('SIGSTOP'), () => signalAll('SIGCONT')),
        );
      });
    }
  });
}

describeWithRedis('RedisState', () => {
  const connect = async () => REDIS_CLIENTS['node-redis']((await startRedis()).url);

  it("depends on no instance's clock", async () => {
    const app = await startApp({ options: { sharedState: new RedisState(await connect()) } });
    const advance = movableClock();
    // The development server runs in this process, and its challenges last five minutes.
    const brief = await startApp({
      server: app.server,
      options: { sharedState: new RedisState(await connect()), challengeTtl: 30_000 },
    });
    const browser = brief.browser();
    const answer = await brief.answer(browser);
    advance(60_000);
    await browser.post('/login').send(answer).expect(200);

    const stolen = (await app.logIn()).body.user;
    advance(-3_600_000);
    await app.strategy.endLogins(stolen);
    const own = (await app.logIn()).body.user;
    const isCurrent = ({ loginStamp }) => app.strategy.isCurrent(loginStamp);
    assert.deepEqual([await isCurrent(stolen), await isCurrent(own)], [false, true]);
  });

  it('gives every key an expiry and its prefix, and asks once for isCurrent', async () => {
    const redis = await connect();
    const app = await startApp({ options: { sharedState: new RedisState(redis) } });
    await app.answer(app.browser());
    const { loginStamp } = (await app.logIn()).body.user;
    const keys = (await redis.keys('*')).sort();
    assert.match(keys.join(' '), /^arcotid:logins:v1:\S+ arcotid:v1:\S+$/);
    for (const key of keys) assert.ok((await redis.ttl(key)) > 0);

    await redis.configResetStat();
    await app.strategy.isCurrent(loginStamp);
    assert.match(await redis.info('commandstats'), /cmdstat_eval:calls=1,/);
  });

  it('says why Redis refused, and shows no password', async () => {
    const { url } = await startRedis('--requirepass', 'S3CRET', '--maxmemory', '1');
    const state = new RedisState(await REDIS_CLIENTS.ioredis(url.replace('//', '//:S3CRET@')));
    const error = await rejection(state.compareAndSwap('a', undefined, { value: 'b', ttl: 1000 }));
    assert.deepEqual([error.status, /OOM/.test(error.cause)], [503, true]);
    assert.doesNotMatch(inspect([error, state], { depth: null, showHidden: true }), /S3CRET/);
  });
});

long(describeNeeding)([NEEDS.redis, NEEDS.oldVersions], 'RedisState with node-redis 4', () => {
  it('logs in', async () => {
    const { url } = await startRedis();
    const client = await NEEDS.oldVersions.require('redis4').createClient({ url }).connect();
    afterTest(() => client.disconnect());
    const app = await startApp({ options: { sharedState: new RedisState(client) } });
    assert.equal(await app.strategy.isCurrent((await app.logIn()).body.user.loginStamp), true);
  });
});
