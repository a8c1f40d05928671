// One process of a bank's application, which shares its sessions and its state through Redis.
// The parent moves its clock and that of the state, and hears of each code and each change.
import { RedisStore } from 'connect-redis';
import express from 'express';
import { recovery, RedisState, roaming } from 'passport-arcotid';
import { sessions, startApp } from '../../support/app.mjs';
import { movableClock } from '../../support/clock.mjs';
import { REDIS_CLIENTS } from '../../support/redis.mjs';

const [endpoint, redisUrl] = process.argv.slice(2);
const redis = await REDIS_CLIENTS['node-redis'](redisUrl);
const advance = movableClock();
const tell = (list, value) => redis.rPush(list, JSON.stringify(value));

const codes = {
  async sendOtp(req, code) {
    await tell('made', code);
    if (req.query.undeliverable) throw new Error('No signal');
    await tell('delivered', code);
  },
};
const onChange = (req, change) => tell('changes', change);

const state = new RedisState(redis);
let ahead = 0;
const sharedState = {
  read: (key) => state.read(key).then(({ value, now }) => ({ value, now: now + ahead })),
  compareAndSwap: (...args) => state.compareAndSwap(...args),
};

const { url } = await startApp({
  server: { endpoint },
  options: { sharedState, codeLimit: { perDay: 1000, perAddress: 1000 } },
  middleware: [express.json(), sessions({ store: new RedisStore({ client: redis }) })],
  routes(app, passport, strategy) {
    app.post('/clock', (req, res) => res.json((ahead = advance(req.body.by))));
    app.post('/arcotid', roaming({ strategy, ...codes }));
    app.post('/recover', recovery({ strategy, ...codes, onChange }));
  },
});
console.log(url);
