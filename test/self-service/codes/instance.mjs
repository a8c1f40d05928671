// One process of a bank's application, which shares its sessions and its limit through Redis.
// The parent moves its clock, and hears of each code and each change.
import { RedisStore } from 'connect-redis';
import express from 'express';
import { recovery, RedisChallengeStore, roaming } from 'passport-arcotid';
import { sessions, startApp } from '../../support/app.mjs';
import { movableClock } from '../../support/clock.mjs';
import { REDIS_CLIENTS } from '../../support/redis.mjs';

const [endpoint, redisUrl, kind] = process.argv.slice(2);
const redis = await REDIS_CLIENTS['node-redis'](redisUrl);
const advance = movableClock();
const tell = (list, value) => redis.rPush(list, JSON.stringify(value));

const codes = {
  async sendOtp(req, code) {
    if (req.query.undeliverable) throw new Error('No signal');
    await tell('delivered', code);
  },
  allowCode: (req, { userName }) =>
    redis.set(`pause:${userName}:${Math.floor(Date.now() / 30_000)}`, '1', { NX: true }),
};
const onChange = (req, change) => tell('changes', change);

const { url } = await startApp({
  server: { endpoint },
  options: kind === 'Redis' ? { store: new RedisChallengeStore(redis) } : {},
  middleware: [express.json(), sessions({ store: new RedisStore({ client: redis }) })],
  routes(app, passport, strategy) {
    app.post('/clock', (req, res) => res.json(advance(req.body.by)));
    app.post('/arcotid', roaming({ strategy, ...codes }));
    app.post('/recover', recovery({ strategy, proofs: ['otp', 'questions'], ...codes, onChange }));
  },
});
console.log(url);
