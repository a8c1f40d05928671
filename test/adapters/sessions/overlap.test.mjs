import assert from 'node:assert/strict';
import fastifySession from '@fastify/session';
import { RedisStore } from 'connect-redis';
import session from 'express-session';
import { MemoryChallengeStore, RedisChallengeStore, SessionChallengeStore } from 'passport-arcotid';
import fileStore from 'session-file-store';
import { temporaryFolder } from '../../support/cleanup.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { alice } from '../../support/servers.mjs';
import { describeVersion, OLDEST } from '../../support/versions.mjs';
import { carol, fastifyWith, koaWith, onExpress, onFastify, onKoa, startGated } from './apps.mjs';

const FileStore = fileStore(session);
const redis = async () => REDIS_CLIENTS['node-redis']((await startRedis()).url);

const MIDDLEWARES = {
  'express-session': onExpress(),
  'express-session that resaves and rolls': onExpress(() => ({
    resave: true,
    rolling: true,
    saveUninitialized: true,
    cookie: { maxAge: 60_000 },
  })),
  'session-file-store': onExpress(() => ({
    store: new FileStore({ path: temporaryFolder(), retries: 0, reapInterval: -1, logFn() {} }),
  })),
  '@fastify/session': onFastify,
  'koa-session with a store': onKoa,
};

const later = (browser, path, user) => async () => {
  const answer = await browser.answer(path, user);
  return () => browser.post(path, answer);
};

/** Each prepares a request of ours, in a session where alice is logged in. */
const WAITING = {
  'a request for a challenge': (browser) => async () => () => browser.post('/login'),
  'a wrong password': (browser) => later(browser, '/login', { ...alice, password: 'wrong' }),
  'a step-up that writes': (browser) => later(browser, '/confirm?for=x&note=paid'),
};

function itLeavesTheSessionAlone(create, createStore) {
  const start = async () => startGated(create, { store: await createStore() });

  for (const [name, prepare] of Object.entries(WAITING)) {
    it(`lets ${name} undo no write, logout or login of another tab`, async () => {
      const app = await start();
      async function during(meanwhile) {
        const browser = app.browser();
        await browser.logIn();
        await browser.post('/write?key=data&value=old');
        const finish = await app.hold(await prepare(browser)());
        const oldCookie = browser.cookie();
        await meanwhile(browser);
        const { status } = await finish();
        const { user, data } = await browser.state();
        return { status, user, data, old: await app.stateOf(oldCookie) };
      }

      const written = await during((browser) => browser.post('/write?key=data&value=new'));
      assert.deepEqual([written.user, written.data], ['alice', 'new']);
      assert.equal(written.old.note, name.includes('writes') ? 'paid' : undefined);
      for (const path of ['/logout', '/destroy']) {
        const { status, user, old } = await during((browser) => browser.post(path));
        assert.deepEqual([status, user, old], [401, undefined, {}], path);
      }
      const { status, user, old } = await during((browser) => browser.logIn(carol));
      assert.deepEqual([status, user, old], [401, 'carol', {}]);
    });
  }

  it('gives a logout the last word over a second login that was under way', async () => {
    const app = await start();
    const browser = app.browser();
    await browser.logIn();
    const finish = await app.hold(await later(browser, '/login')());
    await browser.post('/logout');
    assert.deepEqual([(await finish()).status, await browser.state()], [401, {}]);
  });

  it("keeps both tabs' challenges, and lets both log in", async () => {
    const app = await start();
    const browser = app.browser();
    await browser.post('/write?key=data&value=old');
    const challenge = await app.hold(() => browser.post('/login'));
    const second = await browser.answer('/login', carol);
    const first = await browser.signed(await challenge());

    const finish = await app.hold(() => browser.post('/login', first));
    assert.equal((await browser.post('/login', second)).body.user, 'carol');
    assert.equal((await finish()).body.user, 'alice');
    assert.equal((await browser.state()).user, 'alice');
  });
}

for (const [name, create] of Object.entries(MIDDLEWARES)) {
  for (const Store of [SessionChallengeStore, MemoryChallengeStore]) {
    describe(`${name}, with a ${Store.name},`, () =>
      itLeavesTheSessionAlone(create, () => new Store()));
  }
  describeWithRedis(`${name}, with a RedisChallengeStore,`, () =>
    itLeavesTheSessionAlone(create, async () => new RedisChallengeStore(await redis())),
  );
}

const rolling = () => ({ resave: true, rolling: true, cookie: { maxAge: 60_000 } });
/** Before 11.1.3, logOut and a login leave the old session in the store, so only `destroy` ends one. */
const withNewestSession = Object.create(OLDEST, { fastifySession: { value: fastifySession } });

for (const [name, create] of Object.entries({
  'express-session': onExpress(undefined, [], OLDEST),
  'express-session that resaves and rolls': onExpress(rolling, [], OLDEST),
  'Fastify and @fastify/passport': fastifyWith(withNewestSession),
  'koa-session with a store': koaWith(OLDEST),
})) {
  describeVersion(true, `the oldest ${name}`, () =>
    itLeavesTheSessionAlone(create, () => new SessionChallengeStore()),
  );
}

describeWithRedis('connect-redis, with a SessionChallengeStore,', () => {
  const create = onExpress(async () => ({ store: new RedisStore({ client: await redis() }) }));
  itLeavesTheSessionAlone(create, () => new SessionChallengeStore());
});

describe("strategy.challenge, given Koa's context,", () => {
  it('undoes no logout', async () => {
    const app = await startGated(onKoa);
    const browser = app.browser();
    await browser.logIn();
    const finish = await app.hold(() => browser.post('/challenge'));
    await browser.post('/logout');
    assert.deepEqual([(await finish()).status, await browser.state()], [200, {}]);
  });
});
