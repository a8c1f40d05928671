import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { get } from 'node:http';
import { serve, startApp } from '../support/app.mjs';
import { afterTest } from '../support/cleanup.mjs';
import { shortenTimer } from '../support/clock.mjs';
import { collectWarnings, until } from '../support/events.mjs';
import { alice } from '../support/servers.mjs';

const user = { id: 7 };
/** The form of `verify` that declares the profile, and gives what `result` does. */
const returning = (result) => (profile) => result(profile);
const logInWith = async (verify, options) =>
  (await startApp({ verify, options })).logIn(alice, '/custom');

describe('verify', () => {
  for (const [name, verify] of Object.entries({
    'calls done later': (profile, done) => setTimeout(done, 5, null, user),
    'returns the user': returning(() => user),
    'resolves to the user': returning(async () => user),
    'calls an undeclared done, then resolves to nothing': async (...args) =>
      void args.at(-1)(null, user),
    'calls done twice': (profile, done) => [done(null, user), done(new Error('late'))],
  })) {
    it(`admits when it ${name}`, async () => {
      const { body } = await logInWith(verify);
      assert.deepEqual(body.user, user);
      assert.equal(body.info.profileName, 'DevelopmentProfile');
    });
  }

  for (const [name, verify] of Object.entries({
    'calls done with false': (profile, done) => done(null, false),
    'resolves to nothing': returning(async () => {}),
    'returns null': returning(() => null),
    'resolves to a list without rows': returning(async () => []),
    'passes a list without rows to done': (profile, done) => done(null, []),
    'refuses through an undeclared done, then returns a user': (...args) => (
      args.at(-1)(null, false),
      user
    ),
  })) {
    it(`refuses when it ${name}`, async () => {
      const { status, body } = await logInWith(verify);
      assert.deepEqual([status, body.user, body.info.code], [401, false, 'rejected']);
    });
  }

  for (const [name, verify] of Object.entries({
    'passes an error to done': (profile, done) => done(new Error('broken'), user),
    'returns an error': returning(() => new Error('broken')),
    "passes an error to done in the user's place": (profile, done) =>
      done(null, new Error('broken')),
    rejects: () => Promise.reject(new Error('broken')),
    'declares done and rejects': async (profile, done) =>
      done(null, await Promise.reject(new Error('broken'))),
    throws() {
      throw new Error('broken');
    },
  })) {
    it(`errors when it ${name}`, async () => {
      const { status, body } = await logInWith(verify);
      assert.deepEqual([status, body.error], [500, 'broken']);
    });
  }

  it('gets the whole typed reply, after the request if asked, in both forms', async () => {
    const describeCall = (req, profile) => [
      req.path,
      profile.userName,
      profile.createTime instanceof Date,
    ];
    for (const verify of [
      describeCall,
      (req, profile, done) => done(null, describeCall(req, profile)),
    ]) {
      const { body } = await logInWith(verify, { passReqToCallback: true });
      assert.deepEqual(body.user, ['/custom', 'alice', true]);
    }
  });

  it('may give its own info', async () => {
    const { body } = await logInWith((profile, done) => done(null, user, { scope: 'all' }));
    assert.deepEqual(body.info, { scope: 'all' });
  });

  it('fails with an object when its reason is a string that no header could hold', async () => {
    const app = await startApp({ verify: (profile, done) => done(null, false, 'Нет\nдоступа') });
    assert.equal((await app.logIn()).status, 401);
    assert.deepEqual((await app.logIn(alice, '/custom')).body.info, {
      code: 'denied',
      message: 'Нет\nдоступа',
    });
  });

  it('is decided by done alone when it also returns a query', async () => {
    const query = { then: (resolve) => resolve({ id: 'the query' }) };
    const { status, body } = await logInWith((profile, done) => {
      setTimeout(done, 20, null, false);
      return query;
    });
    assert.deepEqual([status, body.user], [401, false]);
  });
});

describe('verify, inside a wrapper that hides its parameters,', () => {
  const wrapped =
    (inner) =>
    (...args) =>
      inner(...args);
  const showingProfile =
    (inner) =>
    (profile, ...rest) =>
      inner(profile, ...rest);
  const likeNest =
    (inner) =>
    async (...args) =>
      void args.at(-1)(null, await inner(...args));
  const wrappedAsync =
    (inner) =>
    async (...args) =>
      inner(...args);

  for (const [name, wrap, later] of [
    ['a timer', wrapped, (work) => setTimeout(work, 5)],
    ['a timer, through a promise', wrappedAsync, (work) => setTimeout(work, 5)],
    ["a timer, through NestJS's wrapper", likeNest, (work) => setTimeout(work, 5)],
    [
      'a timer, through one that declares only the profile',
      showingProfile,
      (work) => setTimeout(work, 5),
    ],
    ['an object', wrapped, (work) => (setTimeout(work, 5), { job: 1 })],
    ['an immediate', wrapped, (work) => setImmediate(work)],
    ['an event emitter', wrapped, (work) => (setTimeout(work, 5), new EventEmitter())],
  ]) {
    it(`is decided by done when it returns ${name}`, async () => {
      for (const verdict of [false, user]) {
        const verify = wrap((profile, done) => later(() => done(null, verdict)));
        assert.deepEqual((await logInWith(verify)).body.user, verdict);
      }
    });
  }

  for (const [name, wrap] of Object.entries({ 'a promise': wrappedAsync, NestJS: likeNest })) {
    it(`is decided by done when it returns an HTTP request through ${name}`, async () => {
      const { url } = await serve((req, res) => res.end());
      for (const verdict of [false, user]) {
        const verify = wrap((profile, done) =>
          get(url, (res) => done(null, res.resume() && verdict)),
        );
        const app = await startApp({ verify });
        const { status, body } = await app.logIn(alice, '/custom');
        assert.deepEqual([status, body.user], [verdict ? 200 : 401, verdict]);
      }
    });
  }

  it('admits the user that it returns if it declares the profile, also from a query or as a model with events', async () => {
    const model = () => Object.assign(new EventEmitter(), user);
    const query = Object.assign(new EventEmitter(), { then: (resolve) => resolve(user) });
    for (const verify of [() => user, () => query, model, async () => model()].map(
      showingProfile,
    )) {
      assert.equal((await logInWith(verify)).body.user.id, user.id);
    }
  });

  it('warns once if done comes after its result was taken, and from then on waits for done', async () => {
    const warnings = collectWarnings();
    const verify = showingProfile(
      (profile, done) => (setTimeout(done, 5, null, false), { job: 1 }),
    );
    const app = await startApp({ verify });
    await app.logIn();
    await until(() => warnings.length > 0);
    assert.deepEqual([(await app.logIn()).status, (await app.logIn()).status], [401, 401]);
    assert.deepEqual(
      warnings.map(({ code }) => code),
      ['ARCOTID_VERIFY_LATE_DONE'],
    );
  });

  it('ends in an error if it never calls done, whatever it returns', async () => {
    afterTest(shortenTimer(10_000));
    for (const verify of [
      wrapped(() => new EventEmitter()),
      wrapped(() => user),
      wrappedAsync(() => user),
    ]) {
      const { status, body } = await logInWith(verify);
      assert.equal(status, 500);
      assert.match(body.error, /Declare its parameters/);
    }
  });
});
