// Real databases for the parts that measure a `sharedState`.
import { PostgresState, RedisState } from 'passport-arcotid';
import { NEEDS } from '../test/support/needs.mjs';
import { poolFor, startPostgres } from '../test/support/postgres.mjs';
import { REDIS_CLIENTS, startRedis } from '../test/support/redis.mjs';
import { check } from './report.mjs';

/** How many users a database holds. */
export const SIZES = [1000, 100_000];

/** `method` is the one of the client's through which all its round trips go. */
function counting(sharedState, client, method) {
  const [database, send] = [{ sharedState, roundTrips: 0 }, client[method].bind(client)];
  client[method] = (...args) => (database.roundTrips++, send(...args));
  return database;
}

/** Each starts one, and gives its `sharedState` and a count of its `roundTrips`. */
export const DATABASES = {
  async Redis() {
    const client = await REDIS_CLIENTS['node-redis']((await startRedis('--appendonly', 'yes')).url);
    return counting(new RedisState(client), client, 'eval');
  },
  async PostgreSQL() {
    const client = poolFor(await startPostgres({ isDurable: true }));
    const sharedState = new PostgresState(client);
    await sharedState.createTable();
    return counting(sharedState, client, 'query');
  },
};

export function hasDatabases(part) {
  const hasBoth = Boolean(NEEDS.redis.path && NEEDS.postgres.path);
  if (!hasBoth) check(false, `The part "${part}" needs Redis and PostgreSQL`);
  return hasBoth;
}
