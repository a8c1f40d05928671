import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { bodyParser } from '@koa/bodyparser';
import session from 'express-session';
import Koa from 'koa';
import koaPassport6 from 'koa-passport';
import koaSession7 from 'koa-session';
import { secret, slowKoaStore, withUsers } from '../../support/app.mjs';
import { describeNeeding, NEEDS } from '../../support/needs.mjs';
import { onExpress, startGated } from './apps.mjs';

const onKoaWith =
  (koaSession, { KoaPassport }, options) =>
  (strategy) => {
    const [app, passport] = [new Koa({ keys: [secret] }), withUsers(new KoaPassport(), strategy)];
    const login = passport.authenticate('arcotid');
    return app
      .use(bodyParser())
      .use(koaSession({ ...options }, app))
      .use(passport.initialize())
      .use(passport.session())
      .use((ctx, next) => (ctx.path === '/login' ? login(ctx, next) : next()))
      .use((ctx) => {
        if (ctx.path === '/destroy') ctx.session = null;
        ctx.body = { user: ctx.state.user?.userName };
      })
      .callback();
  };

async function assertLogsIn(create) {
  const app = await startGated(create);
  const browser = app.browser();
  // The second challenge meets a session that is stored.
  await browser.post('/login');
  assert.equal((await browser.logIn()).status, 200);
  assert.equal((await browser.state()).user, 'alice');
  return { ...app, browser };
}

for (const [version, alias] of [
  ['5.13', 'koa-session5'],
  ['6.2', 'koa-session62'],
  ['6.3', 'koa-session63'],
]) {
  const { require } = NEEDS.oldVersions;
  const onOldKoaWith = (options) => onKoaWith(require(alias), require('koa-passport4'), options);

  describeNeeding(
    [NEEDS.oldVersions],
    `koa-session ${version}, whose save takes no callback,`,
    () => {
      it('logs in with its cookie', () => assertLogsIn(onOldKoaWith()));

      it('logs in with a store, and a challenge then undoes no logout', async () => {
        const create = onOldKoaWith({ store: slowKoaStore(1) });
        const { browser, hold } = await assertLogsIn(create);
        const finish = await hold(() => browser.post('/login'));
        await browser.post('/destroy');
        await finish();
        assert.deepEqual(await browser.state(), {});
      });
    },
  );
}

describe('koa-session without autoCommit', () => {
  it('logs in', () =>
    assertLogsIn(
      onKoaWith(koaSession7, koaPassport6, { store: slowKoaStore(1), autoCommit: false }),
    ));
});

describe('a session store whose methods are async functions that call back', () => {
  function asyncStore() {
    const store = new session.MemoryStore();
    for (const name of ['get', 'set', 'destroy']) {
      const method = store[name].bind(store);
      store[name] = async (...args) => void sleep(5).then(() => method(...args));
    }
    return store;
  }

  it('logs in', () => assertLogsIn(onExpress(() => ({ store: asyncStore() }))));

  it('ends the request in an error if one of them rejects', async () => {
    const store = asyncStore();
    const app = await startGated(onExpress(() => ({ store })));
    const browser = app.browser();
    await browser.logIn();
    const finish = await app.hold(() => browser.post('/login'));
    store.get = () => Promise.reject(new Error('down'));
    assert.equal((await finish()).status, 500);
  });
});
