import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import cookieSession from 'cookie-session';
import express from 'express';
import supertest from 'supertest';
import { sessions, slowStore, startApp, verifications } from '../support/app.mjs';
import { alice } from '../support/servers.mjs';
import { describeVersion, OLDEST } from '../support/versions.mjs';

const SESSIONS = {
  'a session store 10 ms away': () => sessions({ store: slowStore(10) }),
  'a cookie session, which has no save': () => cookieSession({ secret: 'test' }),
  'the oldest cookie-session': () => OLDEST.cookieSession({ secret: 'test' }),
};

/** What every challenge store promises, through real logins. */
export function itKeepsTheStoreContract(createStore) {
  const start = async (session, options) =>
    startApp({
      middleware: [express.json(), session()],
      options: { store: await createStore(), ...options },
      route: { session: false },
    });
  const statusOf = async (browser, answer) => (await browser.post('/login').send(answer)).status;

  it('gives back exactly what was saved, once, and nothing for another ID', async () => {
    const [store, req] = [await createStore(), { session: {} }];
    const pending = { expiresAt: Date.now() + 60_000, clientTxnId: 'txn', orgName: 'Örg' };
    await store.save(req, '__proto__', pending);
    assert.equal(await store.take(req, 'constructor'), undefined);
    assert.deepEqual(await store.take(req, '__proto__'), pending);
    assert.equal(await store.take(req, '__proto__'), undefined);
  });

  it('gives nothing once the challenge has expired', async () => {
    const [store, req] = [await createStore(), { session: {} }];
    await store.save(req, 'id', { expiresAt: Date.now() + 20, clientTxnId: 'txn' });
    await sleep(50);
    assert.equal(await store.take(req, 'id'), undefined);
  });

  for (const [kind, session] of Object.entries(SESSIONS)) {
    describeVersion(kind.includes('oldest'), `with ${kind}`, () => {
      it('lets one of five parallel answers reach AuthMinder, and no later replay', async () => {
        const app = await start(session);
        const browser = app.browser();
        const cookie = (await browser.post('/login')).headers['set-cookie'];
        const { body, headers } = await browser.post('/login');
        const answer = {
          signedChallenge: await app.server.sign({ ...alice, challenge: body.challenge }),
        };
        const replay = () =>
          supertest(app.url)
            .post('/login')
            .set('Cookie', headers['set-cookie'] ?? cookie)
            .send(answer);

        const responses = await Promise.all(Array.from({ length: 5 }, replay));
        assert.deepEqual(responses.map(({ status }) => status).sort(), [200, 401, 401, 401, 401]);
        await replay().expect(401);
        assert.equal(verifications(app.server), 1);
      });

      it('keeps the latest eight challenges of a browser', async () => {
        const app = await start(session);
        const browser = app.browser();
        const answers = [];
        while (answers.length < 9) answers.push(await app.answer(browser));
        const statuses = [];
        for (const answer of answers) statuses.push(await statusOf(browser, answer));
        assert.deepEqual(statuses, [401, ...Array(8).fill(200)]);
      });

      it("does not let another browser use or spend the owner's challenge", async () => {
        const app = await start(session);
        const [owner, other, stranger] = [app.browser(), app.browser(), app.browser()];
        const answer = await app.answer(owner);
        await app.answer(other);
        assert.equal(await statusOf(other, answer), 401);
        assert.equal(await statusOf(stranger, answer), 401);
        assert.equal(await statusOf(owner, answer), 200);
      });
    });
  }

  it('serves tabs that ask at the same moment', async () => {
    const app = await start(() => sessions({ store: slowStore(10), saveUninitialized: true }));
    const browser = app.browser();
    await browser.get('/session');
    const answers = await Promise.all([1, 2, 3].map(() => app.answer(browser)));
    assert.deepEqual(
      await Promise.all(answers.map((answer) => statusOf(browser, answer))),
      [200, 200, 200],
    );
  });

  it('does not revive a challenge when a slow request saves its old copy of the session', async () => {
    const [store, req] = [await createStore(), { session: {} }];
    await store.save(req, 'id', { expiresAt: Date.now() + 60_000, clientTxnId: 'txn' });
    const oldCopy = structuredClone(req);
    assert.ok(await store.take(req, 'id'));
    assert.equal(await store.take(oldCopy, 'id'), undefined);
  });

  it('has the session stored before the challenge is sent', async () => {
    const store = slowStore(30);
    const onChallenge = (req) => req.res.json(Object.keys(store.sessions).length);
    const app = await start(() => sessions({ store }), { onChallenge });
    await app.browser().post('/login').expect(200, '1');
  });

  it('errors, and sends no challenge, when the session cannot be written', async () => {
    const store = Object.assign(slowStore(1), {
      set: (id, data, callback) => callback(new Error('disk full')),
    });
    const app = await start(() => sessions({ store }));
    const { headers } = await app.browser().post('/login').expect(500);
    assert.deepEqual(
      [app.errors[0].cause.message, headers['www-authenticate']],
      ['disk full', undefined],
    );
  });

  it('works with a session that only notices top-level writes', async () => {
    const stored = {};
    const session = new Proxy(
      {},
      {
        get: (target, key) => stored[key] && JSON.parse(stored[key]),
        set: (target, key, value) => Boolean((stored[key] = JSON.stringify(value))),
      },
    );
    const store = await createStore();
    for (const id of ['one', 'two']) {
      await store.save({ session }, id, { expiresAt: Date.now() + 60_000, clientTxnId: id });
    }
    for (const id of ['one', 'two']) {
      assert.equal((await store.take({ session }, id)).clientTxnId, id);
    }
  });
}
