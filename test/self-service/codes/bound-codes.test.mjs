import assert from 'node:assert/strict';
import cookieSession from 'cookie-session';
import express from 'express';
import { MemoryState, RedisState } from 'passport-arcotid';
import supertest from 'supertest';
import { sessions, slowStore } from '../../support/app.mjs';
import { movableClock } from '../../support/clock.mjs';
import { neverRepeatDigits } from '../../support/random-digits.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { mistyped, newUser, REJECTED, send, startRoutes } from '../routes.mjs';
import { openState } from './open-state.mjs';

const password = 'zebra-new';
const stored = () => sessions({ store: slowStore(1), resave: true });
const inCookie = () => cookieSession({ secret: 'test' });

async function start(sharedState, session, more) {
  const [user, other] = [newUser(), newUser()];
  const app = await startRoutes([user, other], {
    app: {
      options: { sharedState },
      middleware: [express.json(), session],
      serverOptions: { maxFailures: 1e6 },
    },
    ...more,
  });
  const { userName } = user;
  async function ask(path, browser, { userName } = user) {
    await (browser?.post(path).send(send(userName)) ?? app.post(path, send(userName))).expect(202);
    return { userName, otp: app.outbox.at(-1).otp };
  }
  const verified = () => app.server.calls.VerifyOTP + app.server.calls.VerifyAnswers;
  const rest = { answers: await app.answersOf(user), password };
  return { ...app, user, other, userName, ask, verified, rest, advance: movableClock() };
}

function itBindsCodes(createState, createSession = stored) {
  const begin = async (more) => start(await createState(), createSession(), more);

  it('passes only for its user, its action and its browser, and once', async () => {
    const app = await begin();
    const code = await app.ask('/arcotid');
    await app.post('/recover', { ...code, ...app.rest }).expect(401, REJECTED);
    await app.browser().post('/arcotid').send(code).expect(401, REJECTED);
    const foreign = await app.ask('/arcotid', app.browser(), app.other);
    await app.post('/arcotid', foreign).expect(401, REJECTED);
    assert.equal(app.verified(), 0);
    await app.post('/arcotid', { ...code, userName: app.userName.toUpperCase() }).expect(200);
    await app.post('/arcotid', code).expect(401, REJECTED);
    assert.equal(app.verified(), 1);
  });

  it('lasts ten minutes, however often it is tried', async () => {
    const app = await begin();
    const code = await app.ask('/arcotid');
    app.advance(590_000);
    await app.post('/arcotid', { ...code, otp: mistyped(code.otp) }).expect(401);
    app.advance(10_001);
    await app.post('/arcotid', code).expect(401);
    assert.equal(app.verified(), 1);
  });

  it('gets five tries, also in parallel, and no more from a request that sends nothing', async () => {
    const app = await begin();
    const code = await app.ask('/arcotid');
    const guess = () =>
      app.post('/arcotid', { ...code, otp: mistyped(code.otp) }).expect(401, REJECTED);
    await Promise.all(Array.from({ length: 20 }, guess));
    for (let count = 0; count < 5; count++) await app.ask('/arcotid').then(guess);
    await app.post('/arcotid', code).expect(401);
    assert.equal(app.verified(), 5);
  });

  it('stays good after a mistyped answer, a refused password and a request for another', async () => {
    const app = await begin();
    const body = { ...(await app.ask('/recover')), ...app.rest };
    await app
      .post('/recover', { ...body, answers: [{ ...body.answers[0], answer: 'x' }] })
      .expect(401);
    await app.post('/recover', { ...body, password: 'abc' }).expect(422);
    await app.post('/recover', { ...body, otp: mistyped(body.otp) }).expect(401);
    await app.ask('/recover');
    await app.post('/recover', body).expect(200);
    await app.post('/recover', body).expect(401);
    assert.deepEqual([app.outbox.length, await app.logsIn(app.user, password)], [1, true]);
  });

  it('that has passed still has only the rest of its tries', async () => {
    const app = await begin();
    const body = { ...(await app.ask('/recover')), ...app.rest };
    const wrong = { ...body, answers: [{ ...body.answers[0], answer: 'x' }] };
    for (const each of [...Array(5).fill(wrong), body]) {
      await app.post('/recover', each).expect(401);
    }
    assert.equal(app.server.calls.VerifyAnswers, 5);
  });

  it('does not pass if it was never delivered, not even where an older request is open', async () => {
    neverRepeatDigits();
    const made = [];
    const sendOtp = (req, code) => {
      if (made.push(code) > 1) throw new Error('No signal');
    };
    const app = await begin({ codeOptions: { sendOtp } });
    const [first, second] = [app.browser(), app.browser()];
    await first.post('/arcotid').send(send(app.userName)).expect(202);
    app.advance(30_001);
    await second.post('/arcotid').send(send(app.userName)).expect(500);
    for (const browser of [first, second]) await browser.post('/arcotid').send(made[1]).expect(401);
    assert.equal(app.verified(), 0);
  });

  it('that is newer passes in a browser whose own request is still open, as the manual says', async () => {
    const app = await begin();
    await app.ask('/arcotid');
    app.advance(30_001);
    await app.post('/arcotid', await app.ask('/recover', app.browser())).expect(200);
  });
}

describe('a bound code in memory', () => itBindsCodes(() => new MemoryState()));

describeWithRedis('a bound code in Redis', () =>
  itBindsCodes(async () => {
    const redis = new RedisState(await REDIS_CLIENTS.ioredis((await startRedis()).url));
    // Redis has a clock of its own, which the tests cannot move.
    return {
      read: async (key) => ({ ...(await redis.read(key)), now: Date.now() }),
      compareAndSwap: (...args) => redis.compareAndSwap(...args),
    };
  }),
);

describe("a bound code's record", () => {
  it('cannot be taken as a challenge that has its ID', async () => {
    const state = openState();
    const app = await start(state, stored());
    const code = await app.ask('/arcotid');
    const id = [...state.codeRecords().keys()][0].split(':').at(-1);
    const challenge = Buffer.from(id, 'base64url');
    assert.equal(challenge.toString('base64url'), id);
    const signedChallenge = await app.server.sign({
      ...app.user,
      challenge: challenge.toString('base64'),
    });
    await app
      .post('/login', { signedChallenge })
      .expect(401)
      .expect('WWW-Authenticate', /unknown/);
    await app.post('/arcotid', code).expect(200);
  });
});

describe('a bound code in a session that is a readable cookie', () => {
  itBindsCodes(() => new MemoryState(), inCookie);

  const cookieOf = ({ headers }) => headers['set-cookie'].map((line) => line.split(';')[0]);

  it('leaves the same in the cookie as when none was sent', async () => {
    const app = await start(new MemoryState(), inCookie());
    const ask = (name) => supertest(app.url).post('/arcotid').send(send(name)).then(cookieOf);
    const [sent, unsent] = [await ask(app.userName), await ask('nobody')];
    for (const [cookie] of [sent, unsent]) {
      const session = Buffer.from(cookie.replace('session=', ''), 'base64').toString();
      assert.match(session, /^{"arcotid:owner:v1":{"name":"[\w-]{22}"}}$/);
    }
    const body = { userName: app.userName, otp: app.outbox[0].otp };
    await supertest(app.url).post('/arcotid').set('Cookie', unsent).send(body).expect(401);
    await supertest(app.url).post('/arcotid').set('Cookie', sent).send(body).expect(200);
  });
});

describe('a bound code without a session middleware', () => {
  it('passes in any browser, but only for its action, and once', async () => {
    const app = await start(new MemoryState(), express.json());
    const code = await app.ask('/arcotid');
    await app.post('/recover', { ...code, ...app.rest }).expect(401, REJECTED);
    await app.browser().post('/arcotid').send(code).expect(200);
    await app.post('/arcotid', code).expect(401, REJECTED);
    assert.equal(app.verified(), 1);
  });
});
