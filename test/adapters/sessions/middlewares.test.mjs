// The options and the quirks of each session middleware.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MemoryState } from 'passport-arcotid';
import { secret, slowKoaStore, slowStore } from '../../support/app.mjs';
import { root } from '../../support/process.mjs';
import { describeVersion, NEWEST, OLDEST, OLDEST_NAMES } from '../../support/versions.mjs';
import { expressWith, fastifyWith, koaWith, startGated } from './apps.mjs';
import { inFiles, watch, withCompareAndSet } from './stores.mjs';

/** Logs in, and gives the status of a step-up during which `meanwhile` happens. */
async function stepUp(app, meanwhile) {
  const browser = await app.loggedIn();
  const finish = await browser.begin('/confirm?for=x');
  await meanwhile?.(browser);
  return (await finish()).status;
}

describe('under express-session', () => {
  const start = (options) => startGated(expressWith(NEWEST, options));

  for (const [change, edit, status, user] of [
    ['a logout', (data) => delete data.passport, 401, undefined],
    ['another login', (data) => (data.passport.user.userName = 'carol'), 401, 'carol'],
    ['another write', (data) => (data.data = 'new'), 200, 'alice'],
  ]) {
    it(`a step-up gets ${status} after ${change} that keeps the session's ID`, async () => {
      const store = slowStore(1);
      const browser = await (await start({ store, resave: true })).loggedIn();
      const finish = await browser.begin('/confirm?for=x&note=paid');
      const [[id, text]] = Object.entries(store.sessions);
      const data = JSON.parse(text);
      edit(data);
      store.sessions[id] = JSON.stringify(data);
      assert.deepEqual([(await finish()).status, (await browser.state()).user], [status, user]);
    });
  }

  it('a step-up is refused if its session ends, although nobody was logged in', async () => {
    const browser = (await start()).browser();
    assert.equal((await (await browser.begin('/confirm?for=x'))()).status, 200);
    const finish = await browser.begin('/confirm?for=x');
    await browser.post('/destroy');
    assert.equal((await finish()).status, 401);
  });

  it('keepSessionInfo keeps the data of a session, unless that has ended meanwhile', async () => {
    const store = slowStore(1);
    const [app, { calls }] = [await start({ store }), watch(store)];
    for (const [path, expected] of [
      ['/state', { user: 'alice', data: 'secret' }],
      ['/destroy', { user: 'alice' }],
    ]) {
      const browser = app.browser();
      await browser.post('/write?key=data&value=secret');
      const finish = await browser.begin('/keep');
      await browser.post(path);
      assert.deepEqual((await finish()).body, expected);
    }
    assert.ok(calls.every(({ id }) => typeof id === 'string'));
  });

  for (const path of ['/login', '/arcotid']) {
    it(`a request to ${path} that ends in an outage of AuthMinder brings back no session`, async () => {
      const app = await start({ resave: true });
      const browser = await app.loggedIn();
      const finish = await app.hold(() => browser.post(path, { userName: 'alice' }));
      await browser.post('/destroy');
      app.server.misbehave({ fault: { responseCode: 1000 } });
      assert.deepEqual([(await finish()).status, await browser.state()], [502, {}]);
    });
  }

  it('a login looks for nothing that session-file-store lacks, which it would retry and log', async () => {
    const logged = [];
    const store = inFiles({ retries: 1, logFn: (line) => logged.push(line) });
    await (await start({ store })).loggedIn();
    assert.deepEqual(logged, []);
  });

  it("a store's methods may be async functions that call back, and a rejection is a 503", async () => {
    const store = slowStore(5);
    for (const name of ['get', 'set', 'destroy']) {
      const method = store[name];
      store[name] = async (...args) => method(...args);
    }
    const app = await start({ store });
    assert.equal(await stepUp(app), 200);
    assert.equal(await stepUp(app, () => (store.get = () => Promise.reject(new Error()))), 503);
  });
});

for (const [end, packages] of Object.entries({ newest: NEWEST, oldest: OLDEST })) {
  describeVersion(packages === OLDEST, `under the ${end} @fastify/session`, () => {
    const start = (store, secret) => startGated(fastifyWith(packages, { store, secret }));

    it('a challenge undoes no logout, with a cookie that an older secret has signed', async () => {
      const store = withCompareAndSet(slowStore(1));
      const cookie = (await (await start(store, [secret])).loggedIn()).cookie();
      const app = await start(store, [secret.toUpperCase(), secret]);
      assert.equal((await app.stateOf(cookie)).user, 'alice');
      const finish = await app.hold(() => app.postWith(cookie, '/login'));
      await app.postWith(cookie, end === 'newest' ? '/logout' : '/destroy');
      assert.deepEqual((await finish()).headers.getSetCookie(), []);
      assert.deepEqual(await app.stateOf(cookie), {});
    });

    it('a logout refuses a step-up, with a signer that hides the ID and never repeats itself', async () => {
      const ids = new Map();
      const sign = (id) => [...ids.set(randomUUID(), id).keys()].at(-1);
      const unsign = (cookie) => ({ valid: ids.has(cookie), value: ids.get(cookie) });
      const app = await start(withCompareAndSet(slowStore(1)), { sign, unsign });
      assert.equal(await stepUp(app), 200);
      assert.equal(await stepUp(app, (browser) => browser.post('/destroy')), 401);
    });

    it('another user in the session refuses a step-up, although the session keeps its ID', async () => {
      const app = await start(withCompareAndSet(slowStore(1)), secret);
      const write = (key) => (browser) => browser.post(`/write?key=${key}&value=carol`);
      assert.deepEqual(
        [await stepUp(app, write('note')), await stepUp(app, write('passport'))],
        [200, 401],
      );
    });

    it('a logout refuses a step-up, with its own store, which keeps objects', async () => {
      const app = await start(undefined, secret);
      assert.equal(await stepUp(app), 200);
      assert.equal(await stepUp(app, (browser) => browser.post('/destroy')), 401);
    });
  });
}

describeVersion(true, 'the oldest @fastify/session', () => {
  it('keeps a session in its store after logOut, as the manual warns', async () => {
    const app = await startGated(fastifyWith(OLDEST));
    const browser = await app.loggedIn();
    const cookie = browser.cookie();
    await browser.post('/logout');
    assert.equal((await app.stateOf(cookie)).user, 'alice');
  });
});

describe('under koa-session', () => {
  const start = (options) =>
    startGated(koaWith(NEWEST, { store: slowKoaStore(1), ...options }), {
      sharedState: new MemoryState(),
    });

  it('no step-up is confirmed for a session that `valid` has revoked meanwhile', async () => {
    let isRevoked = false;
    const app = await start({ valid: () => !isRevoked });
    assert.equal(await stepUp(app), 200);
    assert.equal(await stepUp(app, () => (isRevoked = true)), 401);
  });

  it('no step-up is confirmed for a session that has expired meanwhile', async () => {
    const store = slowKoaStore(1);
    const expire = () => store.sessions.forEach(({ data }) => (data._expire = Date.now() - 1));
    assert.equal(await stepUp(await start({ store }), expire), 401);
  });

  it("strategy.challenge, given Koa's context, undoes no logout", async () => {
    const app = await start({ rolling: true });
    const browser = await app.loggedIn();
    const finish = await app.hold(() => browser.post('/challenge'));
    await browser.post('/logout');
    assert.deepEqual([(await finish()).status, await browser.state()], [200, {}]);
  });

  const inContext = slowKoaStore(1);
  for (const [name, options] of Object.entries({
    autoCommit: { autoCommit: false },
    maxAge: { maxAge: 'session' },
    ContextStore: {
      store: undefined,
      ContextStore: class {
        get(id) {
          return inContext.get(id);
        }
        set(...args) {
          return inContext.set(...args);
        }
        destroy(id) {
          return inContext.destroy(id);
        }
      },
    },
    externalKey: {
      externalKey: {
        get: (ctx) => ctx.cookies.get('own'),
        set: (ctx, id) => ctx.cookies.set('own', id),
      },
    },
  })) {
    it(`a step-up passes, and a logout refuses it, with the option ${name}`, async () => {
      const app = await start(options);
      assert.equal(await stepUp(app), 200);
      assert.equal(await stepUp(app, (browser) => browser.post('/logout')), 401);
    });
  }
});

describeVersion(true, "the manual's table of versions", () => {
  it('starts each range at the release that the tests hold', () => {
    const read = (path) => readFileSync(join(root, path), 'utf8');
    const rows = read('docs/frameworks.md').match(/^\|.*/gm);
    for (const alias of Object.values(OLDEST_NAMES)) {
      const folder = alias.startsWith('oldest-') ? 'test/old-versions' : '.';
      const { name, version } = JSON.parse(read(`${folder}/node_modules/${alias}/package.json`));
      const isListed = (row) => row.includes(`\`${name}\``) && row.includes(` ${version} to `);
      assert.ok(rows.some(isListed), `${name} ${version}`);
    }
  });
});
