import assert from 'node:assert/strict';
import cookieSession from 'cookie-session';
import express from 'express';
import { MemoryChallengeStore, RedisChallengeStore, SessionChallengeStore } from 'passport-arcotid';
import supertest from 'supertest';
import { sessions, slowStore } from '../../support/app.mjs';
import { movableClock } from '../../support/clock.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { newUser, REJECTED, send, startRoutes } from '../routes.mjs';

const password = 'zebra-new';
const stored = () => sessions({ store: slowStore(1), resave: true });
const inCookie = () => cookieSession({ secret: 'test' });

async function start(store, session, more) {
  const [user, other] = [newUser(), newUser()];
  const app = await startRoutes([user, other], {
    bound: true,
    app: {
      options: { store },
      middleware: [express.json(), session],
      serverOptions: { maxFailures: 1e6 },
    },
    ...more,
  });
  const { userName } = user;
  async function ask(path, browser) {
    await (browser?.post(path).send(send(userName)) ?? app.post(path, send(userName))).expect(202);
    return { userName, otp: app.outbox.at(-1).otp };
  }
  const verified = () => app.server.calls.VerifyOTP + app.server.calls.VerifyAnswers;
  const rest = { answers: await app.answersOf(user), password };
  return { ...app, user, other, userName, ask, verified, rest, advance: movableClock() };
}

function itBindsCodes(createStore, createSession = stored) {
  const begin = async (more) => start(await createStore(), createSession(), more);

  it('passes only for its user, its action and its browser, and once', async () => {
    const app = await begin();
    const code = await app.ask('/arcotid');
    await app.post('/recover', { ...code, ...app.rest }).expect(401, REJECTED);
    await app.browser().post('/arcotid').send(code).expect(401, REJECTED);
    const foreign = { userName: app.other.userName, otp: await app.otpOf(app.other) };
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
    await app.post('/arcotid', { ...code, otp: 'wrong' }).expect(401);
    app.advance(10_001);
    await app.post('/arcotid', code).expect(401);
    assert.equal(app.verified(), 1);
  });

  it('gets five tries, also in parallel, and no more from a request that sends nothing', async () => {
    const app = await begin();
    const code = await app.ask('/arcotid');
    const guess = () => app.post('/arcotid', { ...code, otp: 'wrong' }).expect(401, REJECTED);
    await Promise.all(Array.from({ length: 20 }, guess));
    for (let count = 0; count < 5; count++) await app.ask('/arcotid').then(guess);
    await app.post('/arcotid', code).expect(401);
    // Parallel responses overwrite each other's cookie, which loses tries.
    if (createSession === stored) assert.equal(app.verified(), 5);
    assert.ok(app.verified() <= 5);
  });

  it('stays good after a mistyped answer, a refused password and a request for another', async () => {
    const app = await begin();
    const body = { ...(await app.ask('/recover')), ...app.rest };
    await app
      .post('/recover', { ...body, answers: [{ ...body.answers[0], answer: 'x' }] })
      .expect(401);
    await app.post('/recover', { ...body, password: 'abc' }).expect(422);
    await app.post('/recover', { ...body, otp: 'wrong' }).expect(401);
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

describe('a bound code in a stored session', () => itBindsCodes(() => new SessionChallengeStore()));
describe('a bound code in memory', () => itBindsCodes(() => new MemoryChallengeStore()));
describeWithRedis('a bound code in Redis', () =>
  itBindsCodes(
    async () => new RedisChallengeStore(await REDIS_CLIENTS.ioredis((await startRedis()).url)),
  ),
);

describe("a bound code in an application's store that keeps only the fields it knows", () => {
  function ownStore(saved = []) {
    const inner = new MemoryChallengeStore();
    return {
      save(req, id, { expiresAt, clientTxnId }) {
        saved.push(id);
        return inner.save(req, id, { expiresAt, clientTxnId });
      },
      take: (req, id) => inner.take(req, id),
    };
  }
  itBindsCodes(ownStore);

  it('has an ID that no challenge can have', async () => {
    const saved = [];
    const app = await start(ownStore(saved), stored());
    await app.ask('/arcotid');
    const [id] = saved;
    const challenge = Buffer.from(id, 'base64url');
    assert.notEqual(challenge.toString('base64url'), id);
    const signedChallenge = await app.server.sign({
      ...app.user,
      challenge: challenge.toString('base64'),
    });
    await app
      .post('/login', { signedChallenge })
      .expect(401)
      .expect('WWW-Authenticate', /unknown/);
  });
});

describe('a bound code in a session that is a readable cookie', () => {
  itBindsCodes(() => new SessionChallengeStore(), inCookie);

  const cookieOf = ({ headers }) => headers['set-cookie'].map((line) => line.split(';')[0]);

  it('leaves a record that does not depend on the code, and is as long as when none was sent', async () => {
    // Whatever the record holds of the code, it must not tell this one from the one that works.
    const tamper = (request, pass) =>
      pass(request).then((reply) => ({
        ...reply,
        body: reply.body.replace(/(?<=<a:otp>)\d+/, '99999'),
      }));
    const app = await start(new SessionChallengeStore(), inCookie(), { tamper });
    const ask = (name) => supertest(app.url).post('/arcotid').send(send(name)).then(cookieOf);
    const [sent, unsent] = [await ask(app.userName), await ask('nobody')];
    assert.ok(Math.abs(sent.join().length - unsent.join().length) <= 4);
    const body = { userName: app.userName, otp: await app.otpOf(app.user) };
    await supertest(app.url).post('/arcotid').set('Cookie', sent).send(body).expect(200);
  });

  it('gets no more tries from old cookies', async () => {
    const app = await start(new SessionChallengeStore(), inCookie());
    const post = (body) => supertest(app.url).post('/arcotid').send(body);
    const cookies = [cookieOf(await post(send(app.userName)))];
    for (let round = 0; round < 7; round++) {
      for (const cookie of [...cookies]) {
        const response = await post({ userName: app.userName, otp: 'wrong' }).set('Cookie', cookie);
        if (response.headers['set-cookie']) cookies.push(cookieOf(response));
      }
    }
    assert.equal(app.verified(), 5);
  });
});

describe('a bound code without a session middleware', () => {
  it('is an error before any code is made', async () => {
    const app = await start(new SessionChallengeStore(), express.json());
    await app.post('/arcotid', send(app.userName)).expect(500, /needs a session/);
    assert.deepEqual(app.changes(), []);
  });
});
