// Each of the session's guards alone, where the others would not cover for it.
import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { SessionChallengeStore } from 'passport-arcotid';
import { sessions, slowKoaStore, slowStore, withUsers } from '../../support/app.mjs';
import { afterTest } from '../../support/cleanup.mjs';
import { NEWEST } from '../../support/versions.mjs';
import { koaWith, onExpress, startGated } from './apps.mjs';

const KEY = 'arcotid:pending:v1';

/** Changes the only session in a memory store, as another instance would. */
function editStored(store, edit) {
  const [[id, text]] = Object.entries(store.sessions);
  const data = JSON.parse(text);
  edit(data);
  store.sessions[id] = JSON.stringify(data);
}

describe('a step-up in an application that sets no req.user', () => {
  const create = (route) => (strategy) =>
    express()
      .use(express.json(), sessions({ store: slowStore(1) }))
      .post('/destroy', (req, res) => req.session.destroy(() => res.json({})))
      .use(withUsers(new Passport(), strategy).authenticate('arcotid', route))
      .use((req, res) => res.json({}));

  for (const [route, status] of [
    [{ userName: 'alice' }, 401],
    [{ purpose: 'pay' }, 401],
    [{}, 200],
  ]) {
    it(`gets ${status} with ${JSON.stringify(route)} if its session ends meanwhile`, async () => {
      const app = await startGated(create({ session: false, ...route }));
      const browser = app.browser();
      const answer = await browser.answer('/confirm');
      const finish = await app.hold(() => browser.post('/confirm', answer));
      await browser.post('/destroy');
      assert.equal((await finish()).status, status);
    });
  }
});

describe('a session that keeps its ID', () => {
  for (const [change, edit, status, user] of [
    ['a logout', (data) => delete data.passport, 401, undefined],
    ['another login', (data) => (data.passport.user.userName = 'carol'), 401, 'carol'],
    ['another write', (data) => (data.data = 'new'), 200, 'alice'],
  ]) {
    it(`gives a step-up ${status} after ${change}, which stands`, async () => {
      const store = slowStore(1);
      const app = await startGated(onExpress(() => ({ store, resave: true })));
      const browser = app.browser();
      await browser.logIn();
      const answer = await browser.answer('/confirm?for=x');
      const finish = await app.hold(() => browser.post('/confirm?for=x&note=paid', answer));
      editStored(store, edit);
      assert.deepEqual([(await finish()).status, (await browser.state()).user], [status, user]);
    });
  }

  it('loses a key that another request has removed, and keeps one that both have changed', async () => {
    const store = slowStore(1);
    let waiting;
    const remember = (req, res, next) => next(void (waiting = req));
    const app = await startGated(onExpress(() => ({ store }), [remember]));
    const browser = app.browser();
    await browser.post('/write?key=data&value=old');
    const finish = await app.hold(() => browser.post('/login'));
    waiting.session.note = 'own';
    editStored(store, (data) => Object.assign(data, { note: 'other', data: undefined }));
    await finish();
    assert.deepEqual(await browser.state(), { note: 'own' });
  });
});

describe('a login with keepSessionInfo', () => {
  it('leaves the spent challenge behind, also after earlier middleware has written', async () => {
    const store = slowStore(1);
    const count = (req, res, next) => next(void (req.session.visits = Math.random()));
    const browser = (await startGated(onExpress(() => ({ store }), [count]))).browser();
    assert.equal((await browser.post('/keep', await browser.answer('/keep'))).status, 200);
    const stored = Object.values(store.sessions).map((text) => JSON.parse(text)[KEY]);
    assert.deepEqual(stored, [[]]);
  });

  it('takes no data from a session that has ended meanwhile', async () => {
    const app = await startGated(onExpress());
    const browser = app.browser();
    await browser.post('/write?key=data&value=secret');
    const answer = await browser.answer('/keep');
    const finish = await app.hold(() => browser.post('/keep', answer));
    await browser.post('/destroy');
    assert.deepEqual((await finish()).body, { user: 'alice' });
  });
});

describe('a session store that answers a read after our time limit', () => {
  it('gets no write from us, which would undo what came since', async () => {
    afterTest(() => mock.timers.reset());
    mock.timers.enable({ apis: ['setTimeout'] });
    const [reads, writes] = [[], []];
    const sessionStore = Object.assign(new session.MemoryStore(), {
      get: (id, done) => reads.push(done),
      set: (id, data, done) => done(void writes.push(data)),
    });
    const req = { sessionID: 'late', sessionStore, headers: { cookie: 'sid=s%3Alate.mac' } };
    sessionStore.createSession(req, { cookie: {} });
    const pending = { expiresAt: Date.now() + 60_000, clientTxnId: 'txn' };
    const saving = new SessionChallengeStore().save(req, 'id', pending);
    await nextTurn();
    mock.timers.tick(10_000);
    await assert.rejects(saving, /session store failed/);

    reads[0](null, { cookie: {} });
    await nextTurn();
    await new Promise((done) => req.session.save(done));
    assert.deepEqual([reads.length, writes], [1, []]);
  });
});

describe('a response that follows our write at once', () => {
  /** Asks for a challenge on a route of the application's own, which then does `more`. */
  async function challengeAnd(more) {
    const store = slowStore(1);
    const app = await startGated((strategy) =>
      express()
        .use(sessions({ store, cookie: { maxAge: 60_000 } }))
        .post('/start', (req, res) => res.json((req.session.data = {})))
        .post('/challenge', async (req, res) => {
          const issued = await strategy.challenge(req);
          more(req.session);
          res.json(issued);
        }),
    );
    const browser = app.browser();
    await browser.post('/start');
    const { headers } = await browser.post('/challenge');
    return { headers, stored: JSON.parse(Object.values(store.sessions)[0]) };
  }

  it('renews the cookie', async () => {
    assert.equal((await challengeAnd(() => {})).headers.getSetCookie().length, 1);
  });

  it("still saves the application's own change of data or lifetime", async () => {
    assert.equal((await challengeAnd((data) => (data.note = 'own'))).stored.note, 'own');
    const { stored } = await challengeAnd((data) => (data.cookie.maxAge = 600_000));
    assert.ok(stored.cookie.originalMaxAge > 500_000);
  });
});

describe('koa-session with a store', () => {
  it('sends no cookie for a session that ends between our write and a later response', async () => {
    const store = slowKoaStore(1);
    const app = await startGated((strategy) => {
      const koa = new NEWEST.Koa({ keys: ['test'] });
      return koa
        .use(NEWEST.koaSession({ store }, koa))
        .use(async (ctx) => {
          if (ctx.path === '/start') return void (ctx.body = ctx.session.data = {});
          ctx.body = await strategy.challenge(ctx);
          await nextTurn();
          if (ctx.path === '/ending') store.sessions.clear();
        })
        .callback();
    });
    const browser = app.browser();
    await browser.post('/start');
    const hasCookie = async (path) => (await browser.post(path)).headers.has('Set-Cookie');
    assert.deepEqual([await hasCookie('/lasting'), await hasCookie('/ending')], [true, false]);
  });

  it('confirms no step-up for a session that has expired meanwhile', async () => {
    const store = slowKoaStore(1);
    const app = await startGated(koaWith(NEWEST, { store }));
    const browser = app.browser();
    await browser.logIn();
    const answer = await browser.answer('/confirm?for=x');
    const finish = await app.hold(() => browser.post('/confirm?for=x', answer));
    for (const { data } of store.sessions.values()) data._expire = Date.now() - 1;
    assert.equal((await finish()).status, 401);
  });

  for (const [options, expected] of [
    [{ maxAge: 60_000 }, /^koa.sess=.*expires=.*httponly/],
    [{ maxAge: 'session' }, /^koa.sess=[^;]+; path=\/; httponly/],
    [
      {
        externalKey: {
          get: (ctx) => ctx.cookies.get('own'),
          set: (ctx, id) => ctx.cookies.set('own', id),
        },
      },
      /^own=/,
    ],
  ]) {
    it(`renews its cookie after a challenge, with ${JSON.stringify(options)}`, async () => {
      const browser = (await startGated(koaWith(NEWEST, options))).browser();
      await browser.post('/write?key=data&value=old');
      const challenged = await browser.post('/login');
      assert.match(challenged.headers.getSetCookie()[0], expected);
      assert.equal((await browser.post('/login', await browser.signed(challenged))).status, 200);
    });
  }
});
