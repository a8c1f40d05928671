// What `sharedState` adds to a login and to each later request, by the number of users that it holds.
import assert from 'node:assert/strict';
import { PostgresState, RedisState, Strategy } from 'passport-arcotid';
import { mochaHooks } from '../test/support/cleanup.mjs';
import { NEEDS } from '../test/support/needs.mjs';
import { poolFor, startPostgres } from '../test/support/postgres.mjs';
import { REDIS_CLIENTS, startRedis } from '../test/support/redis.mjs';
import { logIn } from './login.mjs';
import { measure, percentile, repeat } from './measure.mjs';
import { check, table } from './report.mjs';

const [ROUNDS, PER_ROUND] = [5, 500];

/** Each gives the state, and the client's method through which all its round trips go. */
const DATABASES = {
  async Redis() {
    const client = await REDIS_CLIENTS['node-redis']((await startRedis('--appendonly', 'yes')).url);
    return { sharedState: new RedisState(client), client, method: 'eval' };
  },
  async PostgreSQL() {
    const client = poolFor(await startPostgres({ isDurable: true }));
    const sharedState = new PostgresState(client);
    await sharedState.createTable();
    return { sharedState, client, method: 'query' };
  },
};

export async function state({ endpoint }) {
  if (!NEEDS.redis.path || !NEEDS.postgres.path) {
    check(false, 'The part "state" needs Redis and PostgreSQL');
    return;
  }
  const [rows, ratios] = [[], []];
  for (const [name, open] of Object.entries(DATABASES)) {
    const { sharedState, client, method } = await open();
    const send = client[method].bind(client);
    let [roundTrips, users] = [0, 0];
    client[method] = (...args) => (roundTrips++, send(...args));
    const strategy = new Strategy({ endpoint, sharedState });
    const stamps = [];

    /** One at a time, so that the time is that of waiting, and not of queueing. */
    async function cost(work) {
      await repeat(work, PER_ROUND, 1);
      const [before, times] = [roundTrips, []];
      for (let round = 0; round < ROUNDS; round++) {
        times.push((await measure(work, PER_ROUND, 1)).p50);
      }
      return { trips: (roundTrips - before) / ROUNDS / PER_ROUND, time: percentile(times, 50) };
    }
    const results = [];
    for (const size of [1000, 100_000]) {
      const addUser = async () => stamps.push(await strategy.stampFor({ userName: `${users++}` }));
      await repeat(addUser, size - users, 16);
      let next = 0;
      const ask = async () => assert.ok(await strategy.isCurrent(stamps[(next += 7919) % size]));
      const costs = [await cost(() => logIn(strategy)), await cost(ask)];
      results.push(costs);
      rows.push([name, size, ...costs.flatMap(({ trips, time }) => [trips, time.toFixed(2)])]);
    }
    const [few, many] = results;
    ratios.push([name, Math.max(...many.map(({ time }, index) => time / few[index].time))]);
    await strategy.client.close();
    await mochaHooks.afterEach();
  }
  table(['Database', 'Users', 'Login: round trips', 'ms', 'isCurrent: round trips', 'ms'], rows);
  for (const [name, ratio] of ratios) {
    check(
      ratio < 1.5,
      `On ${name}, 100,000 users take ${ratio.toFixed(2)} times as long as 1,000 (allowed: 1.5)`,
    );
  }
}
