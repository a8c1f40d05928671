import { RedisStore } from 'connect-redis';
import type { Store } from 'express-session';
import { RedisChallengeStore } from 'passport-arcotid';
import { createClient } from 'redis';
import type { Config } from './types.mjs';

const TIMEOUT = 2000;

/** Lets several instances share the work. Give them the same SESSION_SECRET. */
export async function redisStores(
  url: string,
): Promise<Pick<Config, 'sessionStore' | 'challengeStore'>> {
  // Without the offline queue, a request fails at once while Redis is down.
  const client = createClient({ url, disableOfflineQueue: true });
  client.on('error', (error) => console.error(`Redis: ${error.message || error.code}`));
  await client.connect();
  return {
    sessionStore: withTimeout(new RedisStore({ client })),
    challengeStore: new RedisChallengeStore(client, { timeout: TIMEOUT }),
  };
}

/** connect-redis would wait for a silent Redis for ever. */
function withTimeout(store: Store): Store {
  type Method = (...args: unknown[]) => void;
  const methods = store as unknown as Record<string, Method>;
  for (const name of ['get', 'set', 'touch', 'destroy']) {
    const method = methods[name].bind(store);
    methods[name] = (...args) => {
      const callback = args.pop() as Method;
      new Promise<unknown[]>((resolve) => {
        const timer = setTimeout(() => resolve([new Error('Redis did not answer.')]), TIMEOUT);
        method(...args, (...result: unknown[]) => {
          clearTimeout(timer);
          resolve(result);
        });
      }).then((result) => callback(...result));
    };
  }
  return store;
}
