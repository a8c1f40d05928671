// The first and the fourth promise, for two instances of the Fastify recipe on Redis and PostgreSQL.
import assert from 'node:assert/strict';
import * as entry from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { newUser } from '../../self-service/routes.mjs';
import { beforeAllTests } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { describeNeeding, NEEDS } from '../../support/needs.mjs';
import { poolFor, startPostgres } from '../../support/postgres.mjs';
import { startNode } from '../../support/process.mjs';
import { REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { developmentServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { answers, carol, NEW, OLD } from './servers.mjs';

describeNeeding([NEEDS.redis, NEEDS.postgres], 'the Fastify recipe, as two instances,', () => {
  let database;
  beforeAllTests(async () => (database = await startPostgres()));

  async function start() {
    const user = { ...carol, userName: newUser().userName };
    const server = await developmentServer({ users: [user] });
    const { url: redisUrl } = await startRedis();
    const settings = JSON.stringify({ endpoint: server.endpoint, database, redisUrl });
    const instances = await Promise.all(
      [1, 2].map(() =>
        startNode(['test/examples/promises/fastify-instance.mjs', settings], /(http\S+)\n/),
      ),
    );
    const urls = instances.map(({ match }) => match[1]);

    function browser() {
      const [client, fetch] = [new ArcotClient(), fetchWithCookies(urls[0])];
      client.ImportArcotID(server.arcotID(user), 'HD');
      const { userName } = user;
      const at = (path, more) => ({ url: urls[0] + path, userName, client, fetch, ...more });
      return {
        at,
        fetch,
        logIn: (password = OLD, more) =>
          entry.login(at('', { url: `${urls[1]}/login`, password, ...more })),
        isLoggedIn: async () => 'userName' in (await (await fetch(`${urls[1]}/me`)).json()),
      };
    }
    return { server, instances, browser, redisUrl, pool: poolFor(database) };
  }

  const JOURNEYS = {
    'a password change': ({ at }) =>
      entry.changePassword(at('/password', { password: OLD, newPassword: NEW })),
    async 'a recovery'({ at }, [{ output }]) {
      await entry.requestOtp(at('/recover'));
      await until(() => /Code \d+/.test(output()));
      const [, otp] = /Code (\d+)/.exec(output());
      return entry.recover(at('/recover', { otp, answers, password: NEW }));
    },
  };
  for (const [name, run] of Object.entries(JOURNEYS)) {
    it(`ends older sessions at ${name}`, async () => {
      const { browser, instances } = await start();
      const [thief, owner] = [browser(), browser()];
      await thief.logIn();
      assert.equal(await thief.isLoggedIn(), true);
      await run(owner, instances);
      await owner.logIn(NEW);
      assert.deepEqual([await thief.isLoggedIn(), await owner.isLoggedIn()], [false, true]);
    });

    it(`ends them although the process is killed during ${name}`, async () => {
      const { browser, instances, server } = await start();
      const thief = browser();
      await thief.logIn();
      server.misbehave({ operation: 'ResetCredential', delayReply: 60_000 });
      const outcome = run(browser(), instances).catch((error) => error.outcome);
      await until(() => server.calls.ResetCredential === 1);
      await instances[0].stop('SIGKILL');
      assert.deepEqual([await outcome, await thief.isLoggedIn()], ['unknown', false]);
    });
  }

  it('stays logged out although a slow request ends after the logout', async () => {
    const { browser, instances } = await start();
    const [own, [{ child, output }]] = [browser(), instances];
    await own.logIn();
    child.kill('SIGUSR2');
    await until(() => /is slow/.test(output()));
    const slow = own.fetch('/me');
    await until(() => /Waiting/.test(output()));
    await own.fetch.post('/logout');
    child.kill('SIGUSR2');
    assert.deepEqual([(await slow).status, await own.isLoggedIn()], [200, false]);
  });

  it('logs out twice, and logs in from a page whose session is gone', async () => {
    const { browser, redisUrl } = await start();
    const own = browser();
    await own.logIn();
    for (let count = 0; count < 2; count++) {
      assert.deepEqual(
        [(await own.fetch.post('/logout')).status, await own.isLoggedIn()],
        [200, false],
      );
    }
    await own.logIn();
    await (await REDIS_CLIENTS['node-redis'](redisUrl)).flushAll();
    assert.equal(await own.isLoggedIn(), false);
    await own.logIn();
    assert.equal(await own.isLoggedIn(), true);
  });

  it('answers 503 while the shared state fails, and logs nobody out', async () => {
    const { browser, pool } = await start();
    const own = browser();
    await own.logIn();
    await pool.query('ALTER TABLE arcotid_state RENAME TO away');
    const { status } = await own.fetch('/me');
    await pool.query('ALTER TABLE away RENAME TO arcotid_state');
    assert.deepEqual([status, await own.isLoggedIn()], [503, true]);
  });
});
