import assert from 'node:assert/strict';
import { MemoryState, Strategy } from 'passport-arcotid';
import { describeVersion } from '../../support/versions.mjs';
import { carol, IN_COOKIE, startSetUp, MAIN } from './apps.mjs';

const names = { userName: 'alice', orgName: 'DEFAULTORG' };
const otherStrategy = (sharedState) =>
  new Strategy({ endpoint: 'http://127.0.0.1:9/services/WebFortAuthSvc', sharedState });

for (const [name, setUp] of Object.entries({ ...MAIN, ...IN_COOKIE })) {
  const start = (options) => startSetUp(setUp, true, options);

  describeVersion(setUp.isOld, `under ${name}, strategy.session()`, () => {
    it("takes an ended login from the request and from a route that loads it again, and nobody else's", async () => {
      const app = await start();
      const [one, two] = [await app.loggedIn(), await app.loggedIn()];
      const control = await app.loggedIn(carol);
      assert.equal((await one.post('/again')).body.user, 'alice');
      await app.strategy.endLogins(names);
      assert.deepEqual([(await one.post('/again')).body, await two.state()], [{}, {}]);
      assert.equal((await control.post('/again')).body.user, 'carol');
    });

    it('keeps the session, so that a challenge from before or after the ending logs in', async () => {
      const app = await start();
      const [before, after] = [await app.loggedIn(), await app.loggedIn()];
      const answer = await before.answer('/login');
      await after.post('/write?key=note&value=kept');
      const cookie = after.cookie();
      await app.strategy.endLogins(names);

      assert.deepEqual(await after.state(), { note: 'kept' });
      if (app.store) assert.equal(after.cookie(), cookie);
      await after.logIn();
      await before.post('/login', answer);
      assert.deepEqual(
        [(await before.state()).user, (await after.state()).user],
        ['alice', 'alice'],
      );
    });

    it('gives a 503 in an outage of the state, and logs nobody out', async () => {
      const memory = new MemoryState();
      let isDown = false;
      const sharedState = {
        read: (key) => (isDown ? Promise.reject(new Error('down')) : memory.read(key)),
        compareAndSwap: (...args) => memory.compareAndSwap(...args),
      };
      const browser = await (await start({ sharedState })).loggedIn();
      isDown = true;
      assert.equal((await browser.post('/state')).status, 503);
      isDown = false;
      assert.equal((await browser.state()).user, 'alice');
    });

    it('is demanded from the first request on if it is missing, before the session or on another state', async () => {
      let server;
      for (const mount of [
        () => ({}),
        // Koa reads a session from its cookie at first use, so no place comes before that.
        ...(setUp.isKoa && name in IN_COOKIE
          ? []
          : [(strategy) => ({ first: strategy.session() })]),
        () => ({ inPlace: otherStrategy(new MemoryState()).session() }),
      ]) {
        const app = await start({ mount, server });
        ({ server } = app);
        for (const path of ['/login', '/confirm?for=x']) {
          const { status, body } = await app.browser().post(path);
          assert.equal(status, 500, `${mount}`);
          assert.match(body.message, /app\.use\(strategy\.session\(\)\)/);
        }
      }
      assert.equal(server.calls.GetArcotIDChallenge, 0);
    });

    it("is an error before Passport's own, once the session holds a login", async () => {
      const app = await start({ mount: (strategy) => ({ early: strategy.session() }) });
      const { status, body } = await (await app.loggedIn()).post('/state');
      assert.equal(status, 500);
      assert.match(body.message, /after passport\.session\(\)/);
    });

    it('may be that of another strategy on the same state', async () => {
      const sharedState = new MemoryState();
      const mount = () => ({ inPlace: otherStrategy(sharedState).session() });
      const app = await start({ sharedState, mount });
      const browser = await app.loggedIn();
      assert.equal((await browser.state()).user, 'alice');
      await app.strategy.endLogins(names);
      assert.deepEqual(await browser.state(), {});
    });
  });
}
