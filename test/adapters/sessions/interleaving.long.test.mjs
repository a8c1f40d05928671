import assert from 'node:assert/strict';
import session from 'express-session';
import { MemoryState } from 'passport-arcotid';
import { seeded } from '../../support/random.mjs';
import { alice } from '../../support/servers.mjs';
import { carol, expressWith, startGated } from './apps.mjs';
import { NEWEST } from '../../support/versions.mjs';

const STEPS = 640;
const TABS = 4;

/** A store that takes 0 to 2 ms for each command. */
function erraticStore(random) {
  const store = new session.MemoryStore();
  for (const name of ['get', 'set', 'touch', 'destroy']) {
    const method = store[name].bind(store);
    store[name] = (...args) => {
      const delay = random.below(3);
      if (delay) setTimeout(method, delay, ...args);
      else method(...args);
    };
  }
  return store;
}

describe('tabs that log in, log out and confirm while others wait for AuthMinder', () => {
  for (const [way, resave] of [
    ['without', false],
    ['with', true],
  ]) {
    it(`undo no login or logout and confirm nothing amiss, ${way} sharedState and with resave ${resave}`, async function () {
      this.timeout(120_000);
      const random = seeded(`tabs ${way}`);
      const store = erraticStore(seeded('delays'));
      const app = await startGated(
        expressWith(NEWEST, { store, resave, rolling: resave, saveUninitialized: true }),
        way === 'with' ? { sharedState: new MemoryState() } : {},
      );
      const browser = app.browser();
      await browser.state();

      /** Whom each session must hold, by its cookie. A login or a logout ends one and begins another. */
      const sessions = new Map([[browser.cookie(), {}]]);
      const current = () => sessions.get(browser.cookie());
      function replace(old, user) {
        old.ended = true;
        sessions.set(browser.cookie(), { user });
      }
      const expected = ({ ended, user }) => (ended ? undefined : user);
      const waiting = [];
      const seen = {
        logins: 0,
        logouts: 0,
        confirmed: 0,
        strangers: 0,
        misdirected: 0,
        outlived: 0,
      };

      /** Posts an answer, and leaves it waiting. `settle` checks the response when it is let go. */
      async function send(path, answer, settle) {
        const session = current();
        const finish = await app.hold(() => browser.post(path, answer));
        waiting.push(async () => settle(await finish(), session));
      }

      const ACTIONS = {
        async logOut() {
          const session = current();
          await browser.post('/logout');
          replace(session);
          seen.logouts++;
        },
        async askForChallenge() {
          const finish = await app.hold(() => browser.post('/login'));
          waiting.push(async () => assert.equal((await finish()).status, 401));
        },
        async logIn() {
          const [user, right] = [random.pick([alice, carol]), random.below(4) > 0];
          const answer = await browser.answer('/login', right ? user : { ...user, password: 'no' });
          await send('/login', answer, ({ status }, session) => {
            assert.equal(status, right && !(session.ended && session.user) ? 200 : 401);
            if (status === 200) replace(session, user.userName);
            seen.logins++;
          });
        },
        async stepUp(step) {
          if (!current().user) return ACTIONS.logIn();
          const [signer, path] = [random.pick([alice, carol]), `/confirm?for=${step}`];
          const own = [path, path, path, '/login', '/confirm?for=other'];
          const [from, to] = random.below(2) ? [random.pick(own), path] : [path, random.pick(own)];
          const answer = await browser.answer(from, signer);
          if (from !== to) {
            const { headers } = await browser.post(to, answer);
            assert.equal(headers.get('WWW-Authenticate'), 'ArcotID error="unknown_challenge"');
            return seen.misdirected++;
          }
          await send(`${path}&note=${step}`, answer, ({ status }, session) => {
            const isOwner = signer.userName === session.user;
            assert.equal(status, isOwner && !session.ended ? 200 : 401);
            seen[status === 200 ? 'confirmed' : isOwner ? 'outlived' : 'strangers']++;
          });
        },
      };
      const CHOICES = [
        'logOut',
        'askForChallenge',
        'logIn',
        'stepUp',
        'stepUp',
        'stepUp',
        'stepUp',
      ];

      for (let step = 0; step < STEPS; step++) {
        await ACTIONS[random.pick(CHOICES)](step);
        while (waiting.length > (step === STEPS - 1 ? 0 : random.below(TABS))) {
          await waiting.splice(random.below(waiting.length), 1)[0]();
        }
        assert.equal((await browser.state()).user, expected(current()), `step ${step}`);
      }
      for (const [cookie, session] of sessions) {
        assert.equal((await app.stateOf(cookie)).user, expected(session));
      }
      for (const [kind, count] of Object.entries(seen)) assert.ok(count > 0, kind);
      assert.ok(Object.values(seen).reduce((sum, count) => sum + count) >= STEPS * 0.7);
    });
  }
});
