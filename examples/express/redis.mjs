import { RedisStore } from 'connect-redis';
import { RedisChallengeStore } from 'passport-arcotid';
import { createClient } from 'redis';

const TIMEOUT = 2000;

/** Lets several instances share the work. Give them the same SESSION_SECRET. */
export async function redisStores(url) {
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
function withTimeout(store) {
  for (const name of ['get', 'set', 'touch', 'destroy']) {
    const method = store[name].bind(store);
    store[name] = (...args) => {
      const callback = args.pop();
      new Promise((resolve) => {
        const timer = setTimeout(() => resolve([new Error('Redis did not answer.')]), TIMEOUT);
        method(...args, (...result) => {
          clearTimeout(timer);
          resolve(result);
        });
      }).then((result) => callback(...result));
    };
  }
  return store;
}
