// One process of a multi-instance app, with its sessions in Redis.
import { RedisStore } from 'connect-redis';
import express from 'express';
import { RedisState } from 'passport-arcotid';
import { sessions, startApp } from './app.mjs';
import { REDIS_CLIENTS } from './redis.mjs';

const [endpoint, redisUrl, kind] = process.argv.slice(2);
const connect = (name) => REDIS_CLIENTS[name](redisUrl);

const { url } = await startApp({
  server: { endpoint },
  options: kind === 'session' ? {} : { sharedState: new RedisState(await connect(kind)) },
  middleware: [
    express.json(),
    sessions({ store: new RedisStore({ client: await connect('node-redis') }) }),
  ],
});
console.log(url);
