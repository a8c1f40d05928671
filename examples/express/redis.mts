import { setTimeout as sleep } from 'node:timers/promises';
import { RedisStore } from 'connect-redis';
import { RedisState } from 'passport-arcotid';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';
import type { Storage } from './storage.mjs';

/** Lets several instances share the work. Give them the same SESSION_SECRET. */
export async function redisStorage(url: string): Promise<Storage> {
  // A command fails at once while Redis is down, and after two seconds if Redis is silent.
  const commandOptions = { timeout: 2000, rejectInFlight: true };
  const socket = { socketTimeout: 5000, reconnectStrategy: 500 };
  const client = createClient({ url, disableOfflineQueue: true, socket, commandOptions });
  client.on('error', (error) => console.error(`Redis: ${error.message || error.code}`));
  await Promise.race([client.connect(), sleep(10_000, undefined, { ref: false })]);
  if (!client.isReady) throw new Error('Redis did not answer.');

  /**
   * After a fail-over, the old primary may stay connected as a replica, or go silent. A test write
   * fails in either case, and we then reconnect.
   */
  async function replaceBadConnection(): Promise<void> {
    const hasFailed = (await client.unlink('probe').catch(() => -1)) < 0;
    // A client that is not ready is reconnecting by itself, and `connect` would start a second loop.
    if (hasFailed && client.isReady) {
      client.destroy();
      await client.connect();
    }
    setTimeout(replaceBadConnection, 1000);
  }
  await replaceBadConnection();

  return {
    // The store ends a session that has been idle for 30 minutes.
    sessionStore: new RedisStore({ client, ttl: 30 * 60 }),
    sharedState: new RedisState(client),
    limiter: (limit) =>
      new RateLimiterRedis({ ...limit, storeClient: client, useRedisPackage: true }),
    records: {
      get: (key) => client.get(key),
      set: (key, value) => client.set(key, value),
      add: async (key, value) => (await client.set(key, value, { condition: 'NX' })) !== null,
      take: (key) => client.getDel(key),
    },
  };
}
