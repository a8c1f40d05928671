// Replicas, restricted users, strict isolation, old encodings and busy processes, each on the real database.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { PostgresState, RedisState, Strategy } from 'passport-arcotid';
import { startRoutes } from '../self-service/routes.mjs';
import { startApp } from '../support/app.mjs';
import { afterTest } from '../support/cleanup.mjs';
import { until } from '../support/events.mjs';
import { describeNeeding, itNeeding, NEEDS } from '../support/needs.mjs';
import { describeWithPostgres, poolFor, startStandbyOf } from '../support/postgres.mjs';
import { root } from '../support/process.mjs';
import { describeWithRedis, REDIS_CLIENTS, startCluster, startRedis } from '../support/redis.mjs';
import { long } from '../support/sample.mjs';

const manual = readFileSync(join(root, 'docs/shared-state.md'), 'utf8');
const alice = { userName: 'alice', orgName: 'ACME' };
const strategyOn = (sharedState) => new Strategy({ endpoint: 'http://127.0.0.1:1', sharedState });

function block(milliseconds) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** The process is busy for longer than the state's timeout, just after the command has left. */
async function assertReadsWaitingReply(state, slowDown) {
  await state.compareAndSwap('test:busy', undefined, { value: 'a', ttl: 60_000 });
  await slowDown();
  const reading = state.read('test:busy');
  await sleep(10).then(nextTurn);
  block(500);
  assert.equal((await reading).value, 'a');
}

async function assertRefusesReplica(primary, replica, stopCopying) {
  const stamp = await strategyOn(primary).stampFor(alice);
  await stopCopying();
  await strategyOn(primary).endLogins(alice);
  const refusal = { status: 503, message: /replica/ };
  await assert.rejects(strategyOn(replica).isCurrent(stamp), refusal);
  await assert.rejects(
    replica.compareAndSwap('test:a', undefined, { value: 'a', ttl: 1000 }),
    refusal,
  );
}

describeWithRedis('RedisState', () => {
  for (const [name, connect] of Object.entries(REDIS_CLIENTS)) {
    it(`does not believe a replica, with ${name}`, async () => {
      const primary = await startRedis('--repl-diskless-sync-delay', '0');
      const replica = await startRedis('--replicaof', '127.0.0.1', `${primary.port}`);
      const admin = await REDIS_CLIENTS.ioredis(replica.url);
      const [ofPrimary, ofReplica] = await Promise.all(
        [primary, replica].map(({ url }) => connect(url)),
      );
      await assertRefusesReplica(new RedisState(ofPrimary), new RedisState(ofReplica), async () => {
        await until(async () => (await admin.dbsize()) === 1);
        const source = await REDIS_CLIENTS.ioredis(primary.url);
        await source.acl('SETUSER', 'default', '-psync', '-sync');
        await source.client('KILL', 'TYPE', 'replica');
      });
    });

    long(it)(`reads a reply that has waited for a busy process, with ${name}`, async () => {
      const { url } = await startRedis();
      const state = new RedisState(await connect(url), { timeout: 300 });
      const admin = await REDIS_CLIENTS.ioredis(url);
      await assertReadsWaitingReply(state, () => admin.client('PAUSE', 100));
    });
  }

  it("needs just the manual's commands, and names one that is missing", async () => {
    const { url } = await startRedis();
    const admin = await REDIS_CLIENTS.ioredis(url);
    const [, rules] = /^ACL SETUSER portal (.*)/m.exec(manual);
    await admin.acl('SETUSER', 'portal', ...rules.split(' '), 'nopass');
    const sharedState = new RedisState(
      await REDIS_CLIENTS['node-redis'](url.replace('//', '//portal:x@')),
    );
    const app = await startApp({ options: { sharedState } });
    const { user } = (await app.logIn()).body;
    assert.equal(await app.strategy.isCurrent(user.loginStamp), true);

    await admin.acl('SETUSER', 'portal', '-time');
    await assert.rejects(app.strategy.isCurrent(user.loginStamp), { status: 503, message: /TIME/ });
  });
});

long(describeNeeding)([NEEDS.redis, NEEDS.oldVersions], 'RedisState with node-redis 4', () => {
  it('sends each key of a Cluster to its own primary', async () => {
    const [{ url }] = await startCluster(3);
    const client = NEEDS.oldVersions.require('redis4').createCluster({ rootNodes: [{ url }] });
    await client.on('error', () => {}).connect();
    afterTest(() => client.disconnect());
    const strategy = strategyOn(new RedisState(client));
    const stamps = await Promise.all(
      Array.from({ length: 120 }, (_, index) =>
        strategy.stampFor({ ...alice, userName: `${index}` }),
      ),
    );
    const areCurrent = await Promise.all(stamps.map((stamp) => strategy.isCurrent(stamp)));
    assert.deepEqual(areCurrent, Array(120).fill(true));
  });
});

describe("another package's client", () => {
  itNeeding([NEEDS.tools], "is refused with what we take, if it is Upstash's", () => {
    const { Redis } = NEEDS.tools.require('@upstash/redis');
    const client = new Redis({ url: 'https://127.0.0.1:1', token: 'none' });
    assert.throws(() => new RedisState(client), {
      name: 'TypeError',
      message: /node-redis or ioredis/,
    });
  });
});

long(describeWithPostgres)('PostgresState', (address) => {
  async function stateOn(pool, options) {
    const state = new PostgresState(pool, options);
    await state.createTable();
    return state;
  }

  it('does not believe a standby', async () => {
    const primary = await stateOn(poolFor(address()), { table: 'copied' });
    const standby = poolFor(await startStandbyOf(address()));
    await assertRefusesReplica(
      primary,
      new PostgresState(standby, { table: 'copied' }),
      async () => {
        await until(async () => (await standby.query('SELECT FROM copied')).rowCount === 1);
        await standby.query('SELECT pg_wal_replay_pause()');
      },
    );
  });

  it('reads a reply that has waited for a busy process', async () => {
    const state = await stateOn(poolFor(address()), { table: 'busy', timeout: 300 });
    await assertReadsWaitingReply(state, async () => {
      const other = poolFor(address());
      await other.query('SELECT');
      void other.query('BEGIN; LOCK TABLE busy; SELECT pg_sleep(0.15); COMMIT');
      await sleep(50);
    });
  });

  it("keeps the manual's pool at its size while the table is locked", async () => {
    const [, timeouts] = /const timeouts = (\{.*?\});/s.exec(manual);
    // Each is a tenth as long here.
    const shortened = Object.entries(Function(`return ${timeouts}`)()).map(([name, time]) => [
      name,
      time / 10,
    ]);
    const pool = poolFor({
      ...address(),
      ...Object.fromEntries(shortened),
      max: 3,
      application_name: 'portal',
    });
    const state = await stateOn(pool, { table: 'held', timeout: 200 });
    const [admin, holder] = [poolFor(address()), await poolFor(address()).connect()];
    await holder.query('BEGIN; LOCK TABLE held');
    try {
      for (let round = 0; round < 5; round++) {
        // The second is as a session store would ask, with the pool's own timeouts.
        const asks = [
          state.read('a'),
          pool.query('SELECT FROM held'),
          pool.query('SELECT FROM held'),
        ];
        await Promise.all(asks.map((ask) => assert.rejects(ask)));
      }
      const waiting =
        "SELECT FROM pg_stat_activity WHERE application_name = 'portal' AND state = 'active'";
      assert.ok((await admin.query(waiting)).rowCount <= 3);
    } finally {
      holder.release(true);
    }
    await until(() => state.read('a').catch(() => false));
  });

  it('serves logins at once where transactions are serializable, and many rows have expired', async () => {
    const pool = poolFor({
      ...address(),
      options: '-c default_transaction_isolation=serializable',
    });
    const strategy = strategyOn(await stateOn(pool, { table: 'crowded', timeout: 10_000 }));
    await pool.query(
      "INSERT INTO crowded SELECT n, 'a', now() - interval '1 second' FROM generate_series(1, 100000) n",
    );
    await Promise.all(
      Array.from({ length: 20 }, async (_, worker) => {
        for (let count = 0; count < 15; count++) {
          await strategy.stampFor({ ...alice, userName: `${worker}-${count}` });
        }
      }),
    );
    const count = async (where) =>
      (await pool.query(`SELECT FROM crowded WHERE ${where}`)).rowCount;
    assert.equal(await count('expires_at > now()'), 300);
    assert.ok((await count('expires_at < now()')) < 100_000);
  });

  it('keeps any name in a LATIN1 database', async () => {
    await poolFor(address()).query(
      "CREATE DATABASE western ENCODING LATIN1 LOCALE 'C' TEMPLATE template0",
    );
    const sharedState = await stateOn(poolFor({ ...address(), database: 'western' }));
    const user = { userName: 'żaneta😀', orgName: 'Łódź', password: 'pw' };
    const app = await startRoutes([user], { app: { options: { sharedState, orgName: 'Łódź' } } });
    assert.equal((await app.logIn(user)).body.user.orgName, 'Łódź');
    await app
      .post('/arcotid', { userName: user.userName, otp: await app.otpOf(user, '/arcotid') })
      .expect(200);
  });

  itNeeding([NEEDS.tools], "says what it takes if it is given TypeORM's DataSource", async () => {
    const { DataSource } = NEEDS.tools.require('typeorm');
    const { user: username, ...rest } = address();
    const source = new DataSource({
      type: 'postgres',
      driver: (await import('pg')).default,
      username,
      ...rest,
    });
    await source.initialize();
    afterTest(() => source.destroy());
    await assert.rejects(async () => new PostgresState(source).createTable(), {
      name: 'TypeError',
      message: /"pool" must be a Pool of the package pg/,
    });
  });
});
