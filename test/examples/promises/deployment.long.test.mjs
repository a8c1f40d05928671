// What an ordinary deployment does to a server: restarts, a balancer's idle connections, and a fail-over of Redis.
import assert from 'node:assert/strict';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { describeWithNginx } from '../../support/nginx.mjs';
import { seeded } from '../../support/random.mjs';
import {
  describeWithRedis,
  REDIS_CLIENTS,
  startCluster,
  startRedis,
} from '../../support/redis.mjs';
import { startManualsNginx } from '../nginx.mjs';
import { carol, OLD, startInstances } from './servers.mjs';

/** The one address of a managed Redis. New connections go to `target`. `silence` mutes those that are open. */
async function managedAddress(target) {
  const pairs = [];
  const address = { target, silence: () => pairs.flat().forEach((socket) => socket.unpipe()) };
  const server = createServer((client) => {
    const upstream = connect(address.target.port, '127.0.0.1');
    client.on('error', () => {}).on('close', () => upstream.destroy());
    upstream.on('error', () => client.destroy());
    client.pipe(upstream).pipe(client);
    pairs.push([client, upstream]);
  });
  return Object.assign(address, { url: `redis://127.0.0.1:${await listen(server)}` });
}

describeWithRedis('the example, as it is deployed,', () => {
  describeWithNginx("behind the manual's nginx,", () => {
    it('fails no login across a rolling restart of both instances', async () => {
      const site = await startInstances();
      const url = await startManualsNginx(site.urls);
      const [random, failures] = [seeded('rolling restart'), []];
      let [count, isOver] = [0, false];
      async function keepLoggingIn() {
        while (!isOver && count < 5000) {
          const headers = { 'X-Forwarded-For': `10.0.${++count >> 8}.${count & 255}` };
          const login = site.browser(carol, headers).logIn(OLD, url);
          await login.catch(({ status, code }) => failures.push(status ?? code));
          await sleep(random.below(40));
        }
      }
      const customers = Array.from({ length: 6 }, keepLoggingIn);
      try {
        for (const index of [0, 1, 0, 1]) {
          const wanted = count + 10;
          await until(() => count > wanted);
          assert.deepEqual(await site.instances[index].stop('SIGTERM'), [0, null]);
          await site.startAgain(index);
        }
      } finally {
        isOver = true;
        await Promise.all(customers);
      }
      assert.deepEqual(failures, []);
      assert.equal(site.server.calls.VerifyArcotIDSignedChallenge, count);
    });
  });

  it("keeps an idle connection for longer than a balancer's 60 seconds, and answers OPTIONS", async () => {
    const { urls } = await startInstances();
    const headers = { Origin: 'https://other.test' };
    const reply = await fetch(`${urls[0]}/login`, { method: 'OPTIONS', headers });
    assert.deepEqual(
      [reply.status === 403, reply.headers.get('Keep-Alive')],
      [false, 'timeout=75'],
    );
  });

  it('runs on a Redis Cluster', async () => {
    const [{ url }] = await startCluster(1);
    const browser = (await startInstances([carol], { REDIS_URL: url })).browser();
    await browser.logIn();
    assert.equal(await browser.isLoggedIn(), true);
    const { status } = await browser.send.post('/recover', { userName: 'carol', send: 'otp' });
    await browser.send.post('/logout');
    assert.deepEqual([status, await browser.isLoggedIn()], [202, false]);
  });

  for (const fate of ['stays connected as a replica', 'goes silent']) {
    it(`logs users in again after a fail-over in which the old Redis ${fate}`, async () => {
      const [old, next] = [await startRedis(), await startRedis()];
      const address = await managedAddress(old);
      const site = await startInstances([carol], { REDIS_URL: address.url });
      await site.browser().logIn();

      address.target = next;
      if (fate === 'goes silent') address.silence();
      else await (await REDIS_CLIENTS.ioredis(old.url)).replicaof('127.0.0.1', next.port);
      const deadline = Date.now() + 15_000;
      for (const url of site.urls) {
        while (
          !(await site
            .browser()
            .logIn(OLD, url)
            .catch(() => false))
        ) {
          assert.ok(Date.now() < deadline, 'The logins did not come back.');
          await sleep(200);
        }
      }
    });
  }
});
