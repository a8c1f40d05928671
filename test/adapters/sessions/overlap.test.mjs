// What one tab does while another waits for AuthMinder.
import assert from 'node:assert/strict';
import { alice } from '../../support/servers.mjs';
import { carol, describeEach, startSetUp, STORED } from './apps.mjs';
import { describeRealStores, watch } from './stores.mjs';

const wrong = { ...alice, password: 'wrong' };

/** Each begins a request in a session of alice's, and has its status if nothing happens meanwhile. */
const WAITING = {
  'a request for a challenge': [401, (tab, app) => app.hold(() => tab.post('/login'))],
  'a wrong password': [401, (tab) => tab.begin('/login', wrong)],
  'a second login': [200, (tab) => tab.begin('/login')],
  'a step-up that writes': [200, (tab) => tab.begin('/confirm?for=x&note=paid')],
};

function itUndoesNothing({ start, keepsOldSessions }) {
  for (const [name, [usualStatus, begin]] of Object.entries(WAITING)) {
    it(`refuses ${name} after a logout or a login of another tab, and undoes neither`, async () => {
      const app = await start();
      async function during(meanwhile) {
        const browser = await app.loggedIn();
        const finish = await begin(browser, app);
        const oldCookie = browser.cookie();
        await meanwhile(browser);
        const { status } = await finish();
        return [status, (await browser.state()).user, (await app.stateOf(oldCookie)).user];
      }

      assert.deepEqual((await during(() => {})).slice(0, 2), [usualStatus, 'alice']);
      for (const path of keepsOldSessions ? ['/destroy'] : ['/destroy', '/logout']) {
        const outcome = await during((browser) => browser.post(path));
        assert.deepEqual(outcome, [401, undefined, undefined], path);
      }
      const [status, user, oldUser] = await during(async (browser) => {
        if (keepsOldSessions) await browser.post('/destroy');
        await browser.logIn(carol);
      });
      assert.deepEqual([status, user], [401, 'carol']);
      assert.notEqual(oldUser, 'alice');
    });
  }

  it("keeps both of a visitor's challenges, and lets both tabs log in", async () => {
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

describeEach(STORED, 'the strategy', (setUp) => {
  const { start, rolls, isNest, keepsOldSessions, hasState } = setUp;
  itUndoesNothing(setUp);

  it('lets a visitor log in although another tab has done so while verify ran', async () => {
    let onPause;
    const app = await start({
      verify: ({ userName, loginStamp }, done) => {
        const admit = () => done(null, { userName, loginStamp });
        if (userName === 'alice') onPause(admit);
        else admit();
      },
    });
    const browser = app.browser();
    const answers = [await browser.answer('/login'), await browser.answer('/login', carol)];
    const reached = new Promise((resolve) => (onPause = resolve));
    const first = browser.post('/login', answers[0]);
    const admit = await reached;
    assert.equal((await browser.post('/login', answers[1])).body.user, 'carol');
    admit();
    assert.deepEqual([(await first).status, (await browser.state()).user], [200, 'alice']);
  });

  it("lets a visitor's first challenge undo no login of another tab", async () => {
    const app = await start();
    const browser = app.browser();
    await browser.post('/write?key=data&value=old');
    const finish = await app.hold(() => browser.post('/login'));
    if (keepsOldSessions) await browser.post('/destroy');
    await browser.logIn(carol);
    await finish();
    assert.equal((await browser.state()).user, 'carol');
  });

  if (hasState) {
    it('lets a request whose login has just ended undo no login of another tab', async () => {
      const app = await start();
      const browser = await app.loggedIn();
      const answer = await browser.answer('/login', wrong);
      await app.strategy.endLogins({ userName: 'alice', orgName: 'DEFAULTORG' });
      const finish = await app.hold(() => browser.post('/login', answer));
      if (keepsOldSessions) await browser.post('/destroy');
      await browser.logIn(carol);
      await finish();
      assert.equal((await browser.state()).user, 'carol');
    });
  }

  it('confirms a step-up although the application notes things on req.user', async () => {
    const browser = await (await start()).loggedIn();
    const finish = await browser.begin('/confirm?for=x&seen=1');
    assert.deepEqual((await finish()).body, { confirmed: 'alice' });
  });

  it('keeps a login that was made earlier in the same request, and its challenge', async () => {
    const app = await start();
    const [newcomer, visitor] = [app.browser(), app.browser()];
    await visitor.post('/login');
    for (const browser of [newcomer, visitor, await app.loggedIn(carol)]) {
      const answer = await browser.answer('/enter');
      assert.equal((await browser.state()).user, 'alice');
      assert.equal((await browser.post('/confirm?for=x', answer)).status, 200);
    }
  });

  // NestJS's guard is a custom callback, for which Passport writes no message.
  if (!isNest) {
    it('leaves failureMessage working, also in a session that has ended', async () => {
      const browser = await (await start()).loggedIn();
      await browser.logIn(wrong);
      assert.equal((await browser.post('/messages')).body.at(-1), 'The login was refused.');
      const finish = await browser.begin('/login', wrong);
      await browser.post('/destroy');
      assert.equal((await finish()).status, 401);
    });
  }

  // A middleware that rolls saves every request's copy by itself.
  if (!rolls) {
    it('writes only to a session that has neither a user nor the marker, before the wait', async () => {
      const app = await start();
      const watcher = watch(app.store);
      const writes = () =>
        watcher.calls
          .splice(0)
          .filter(({ method, data }) => method === 'set' && !data['arcotid:challenge:v1']);
      const browser = app.browser();
      const finish = await app.hold(() => browser.post('/confirm?for=x'));
      assert.deepEqual(
        writes().map(({ data }) => 'arcotid:owner:v1' in data),
        [true],
      );
      await finish();

      for (const prepare of [() => {}, () => browser.logIn()]) {
        await prepare();
        writes();
        const { status } = await browser.post(
          '/confirm?for=x',
          await browser.answer('/confirm?for=x'),
        );
        assert.deepEqual([status, writes()], [200, []]);
      }
    });

    it("lets a step-up that writes nothing undo no other tab's write", async () => {
      const browser = await (await start()).loggedIn();
      const finish = await browser.begin('/confirm?for=x');
      await browser.post('/write?key=data&value=new');
      assert.deepEqual([(await finish()).status, (await browser.state()).data], [200, 'new']);
    });
  }
});

describeRealStores('the strategy, with', (newStore) => {
  const setUp = { ...STORED['express-session that resaves and rolls'], newStore };
  itUndoesNothing({ start: () => startSetUp(setUp, false) });
});
