// A challenge's record, between the two requests of a login.
import assert from 'node:assert/strict';
import { promisify } from 'node:util';
import express from 'express';
import { MemoryState } from 'passport-arcotid';
import { describeEach, IN_COOKIE, MAIN, startSetUp, STORED } from '../adapters/sessions/apps.mjs';
import { describeRealStores, watch, withCompareAndSet } from '../adapters/sessions/stores.mjs';
import { slowStore, startApp, verifications } from '../support/app.mjs';
import { movableClock } from '../support/clock.mjs';
import { until } from '../support/events.mjs';
import { describeVersion, NEWEST, OLDEST } from '../support/versions.mjs';

/** This route keeps the session as it is, so only the record stands against a replay. */
const PATH = '/confirm?for=x';
const RECORD_KEY = 'arcotid:challenge:v1';
const NAMES_THE_LINE = /needs "sharedState".*add sharedState: new MemoryState\(\)/;

const recordIn = ({ calls }) => calls.find(({ data }) => data?.[RECORD_KEY]);

function itIsTakenOnceByItsOwner(start) {
  it('lets one of five parallel copies reach AuthMinder, and no later replay', async () => {
    const app = await start();
    const browser = app.browser();
    const [answer, cookie] = [await browser.answer(PATH), browser.cookie()];
    const send = async () => (await app.postWith(cookie, PATH, answer)).status;
    const statuses = await Promise.all(Array.from({ length: 5 }, send));
    assert.deepEqual([...statuses.sort(), await send()], [200, 401, 401, 401, 401, 401]);
    assert.equal(verifications(app.server), 1);
  });

  it('can be neither used nor spent by another browser', async () => {
    const app = await start();
    const [owner, other, stranger] = [app.browser(), app.browser(), app.browser()];
    const answer = await owner.answer(PATH);
    await other.answer(PATH);
    const statuses = [];
    for (const each of [other, stranger, owner]) {
      statuses.push((await each.post(PATH, answer)).status);
    }
    assert.deepEqual(statuses, [401, 401, 200]);
  });

  it('issued by one instance logs in at another', async () => {
    const one = await start();
    const { server, store, sharedState } = one;
    const two = await start({ server, store, sharedState });
    const browser = one.browser();
    const { status } = await browser.post(`${two.url}/login`, await browser.answer('/login'));
    assert.deepEqual([status, (await browser.state()).user], [200, 'alice']);
  });
}

describeEach({ ...MAIN, ...IN_COOKIE }, 'a challenge', ({ start }) => {
  itIsTakenOnceByItsOwner(start);

  it('lasts for challengeTtl, and no longer', async () => {
    const browser = (await start({ challengeTtl: 10_000 })).browser();
    const [early, late] = [await browser.answer(PATH), await browser.answer(PATH)];
    const advance = movableClock();
    advance(5000);
    assert.equal((await browser.post(PATH, early)).status, 200);
    advance(5000);
    assert.equal((await browser.post(PATH, late)).status, 401);
  });
});

describeEach(MAIN, 'tabs that ask at the same moment', ({ start }) => {
  it('each get a challenge that works', async () => {
    const browser = (await start()).browser();
    await browser.post('/write?key=data&value=old');
    const answers = await Promise.all([1, 2, 3].map(() => browser.answer(PATH)));
    for (const answer of answers) assert.equal((await browser.post(PATH, answer)).status, 200);
  });
});

describeRealStores('without sharedState, a challenge in', (open) => {
  const newStore = async () => withCompareAndSet(await open());
  const starter = (name) => (options) => startSetUp({ ...STORED[name], newStore }, false, options);

  for (const name of ['express-session', '@fastify/session']) {
    describe(`under ${name}`, () => itIsTakenOnceByItsOwner(starter(name)));
  }

  it('has a key like that of a session, and is dropped by the store itself', async () => {
    const { store, browser } = await starter('express-session')({ challengeTtl: 700 });
    const watcher = watch(store);
    await browser().post('/login');
    const [session, { id }] = [watcher.calls[0].id, recordIn(watcher)];
    const read = promisify(store.get).bind(store);
    assert.match(id, /^[\w-]{32}$/);
    assert.ok(await read(id));
    await until(async () => !(await read(id)));
    assert.ok(await read(session));
  });
});

describe('a record in a session store', () => {
  /** Gives the status of a signed challenge whose record the store has changed. */
  async function statusAfter(edit) {
    const store = slowStore(1);
    const watcher = watch(store);
    const browser = (await startSetUp(STORED['express-session'], false, { store })).browser();
    const answer = await browser.answer(PATH);
    const { id, data } = recordIn(watcher);
    store.sessions[id] = JSON.stringify({ cookie: {}, [RECORD_KEY]: edit(data[RECORD_KEY]) });
    return (await browser.post(PATH, answer)).status;
  }

  it('is refused after its time, although the store has kept it', async () => {
    assert.equal(await statusAfter((record) => record), 200);
    assert.equal(await statusAfter((record) => ({ ...record, expiresAt: Date.now() })), 401);
  });

  it('counts as lost if it is damaged', async () => {
    for (const edit of [
      () => null,
      (record) => ({ ...record, expiresAt: '9e15' }),
      (record) => ({ ...record, clientTxnId: undefined }),
      (record) => ({ ...record, orgName: 7 }),
    ]) {
      assert.equal(await statusAfter(edit), 401, `${edit}`);
    }
  });
});

for (const [name, setUp] of Object.entries({
  'koa-session': STORED['koa-session'],
  ...IN_COOKIE,
})) {
  describeVersion(setUp.isOld, `under ${name}, without sharedState, a login`, () => {
    it('is an error that names the line to add', async () => {
      const app = await startSetUp(setUp, false);
      const { status, body } = await app.browser().post('/login');
      assert.deepEqual([status, app.server.calls.GetArcotIDChallenge], [500, 0]);
      assert.match(body.message, NAMES_THE_LINE);
    });
  });
}

for (const [name, packages] of Object.entries({
  'no session': undefined,
  'cookie-session': NEWEST,
  'the oldest cookie-session': OLDEST,
})) {
  describeVersion(packages === OLDEST, `under Express with ${name}, a challenge`, () => {
    const start = (options) =>
      startApp({
        middleware: [express.json(), packages?.cookieSession({ secret: 'test' })].filter(Boolean),
        route: { session: false },
        options,
      });

    it('without sharedState is an error that names the line to add', async () => {
      const { body } = await (await start()).browser().post('/login').expect(500);
      assert.match(body.error, NAMES_THE_LINE);
    });

    it(`with sharedState is taken once${packages ? ', and only by its own browser' : ''}`, async () => {
      const app = await start({ sharedState: new MemoryState() });
      const browser = app.browser();
      const answer = await app.answer(browser);
      if (packages) await app.browser().post('/login').send(answer).expect(401);
      await browser.post('/login').send(answer).expect(200);
      await browser.post('/login').send(answer).expect(401);
    });
  });
}

describe("a session's challenge in sharedState", () => {
  it("has a key without the session's ID, and is not for a request without a session", async () => {
    const [sharedState, keys] = [new MemoryState(), []];
    const swap = sharedState.compareAndSwap.bind(sharedState);
    sharedState.compareAndSwap = (key, ...rest) => (keys.push(key), swap(key, ...rest));
    const app = await startSetUp(STORED['express-session'], true, { sharedState });
    const browser = app.browser();
    const answer = await browser.answer('/login');
    const [id] = Object.keys(app.store.sessions);
    assert.match(keys[0], /^v1:[\w-]{22}:[\w-]+$/);
    assert.ok(!keys[0].includes(id.slice(0, 8)));

    const { server } = app;
    const api = await startApp({ server, middleware: [express.json()], options: { sharedState } });
    await api.browser().post('/custom').send(answer).expect(401);
    assert.equal((await browser.post('/login', answer)).status, 200);
  });
});
