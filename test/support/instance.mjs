// One process of a multi-instance app, with its sessions in Redis.
import { RedisStore } from 'connect-redis';
import express from 'express';
import { RedisChallengeStore, SessionChallengeStore } from 'passport-arcotid';
import { sessions, startApp } from './app.mjs';
import { REDIS_CLIENTS } from './redis.mjs';

const [endpoint, redisUrl, kind] = process.argv.slice(2);
const connect = (name) => REDIS_CLIENTS[name](redisUrl);

const { url } = await startApp({
  server: { endpoint },
  options: {
    store:
      kind === 'session'
        ? new SessionChallengeStore()
        : new RedisChallengeStore(await connect(kind)),
  },
  middleware: [
    express.json(),
    sessions({ store: new RedisStore({ client: await connect('node-redis') }) }),
  ],
});
console.log(url);
