import { RedisStore } from 'connect-redis';
import { RedisChallengeStore } from 'passport-arcotid';
import { RedisStore as AddressStore } from 'rate-limit-redis';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';
import type { Shared } from './types.mjs';

const TIMEOUT = 2000;

/** Lets several instances share the work. Give them the same SESSION_SECRET. */
export async function sharedThroughRedis(url: string): Promise<Shared> {
  // Without the offline queue, a request fails at once while Redis is down.
  const connection = createClient({ url, disableOfflineQueue: true });
  connection.on('error', (error) => console.error(`Redis: ${error.message || error.code}`));
  const client = withTimeout(await connection.connect());
  return {
    sessionStore: new RedisStore({ client }),
    challengeStore: new RedisChallengeStore(client),
    addressStore: (name) =>
      new AddressStore({
        prefix: `rate:${name}:`,
        sendCommand: (...args) => client.sendCommand(args),
      }),
    codeLimiter: (limit) =>
      new RateLimiterRedis({ ...limit, storeClient: client, useRedisPackage: true }),
    records: {
      get: async (key) => (await client.get(key)) ?? undefined,
      set: (key, value) => client.set(key, value),
      add: async (key, value) => (await client.set(key, value, { condition: 'NX' })) !== null,
    },
  };
}

/** The client would wait for a silent Redis for ever. */
function withTimeout<Client extends object>(client: Client): Client {
  const limited = (reply: Promise<unknown>): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error('Redis did not answer.')), TIMEOUT);
      reply.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  return new Proxy(client, {
    get(target, name) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      return (...args: unknown[]) => {
        const result: unknown = member.apply(target, args);
        return result instanceof Promise ? limited(result) : result;
      };
    },
  });
}
