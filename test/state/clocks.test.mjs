import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { MemoryState } from 'passport-arcotid';
import { download } from 'passport-arcotid/browser';
import { afterTest } from '../support/cleanup.mjs';
import { movableClock } from '../support/clock.mjs';
import { NEW, startInstances } from './site.mjs';

const HOUR = 3_600_000;

async function start() {
  const state = new MemoryState();
  return startInstances(() => state);
}

describe("MemoryState's clock", () => {
  for (const [trouble, cause] of Object.entries({
    stops() {
      mock.timers.enable({ apis: ['Date'], now: Date.now() });
      afterTest(() => mock.timers.reset());
    },
    'goes back': () => movableClock()(-HOUR),
  })) {
    it(`runs on if the process's ${trouble}, so that a login follows a change`, async () => {
      const site = await start();
      const [thief, owner] = [site.browser(), site.browser()];
      await thief.logIn();
      await owner.change();
      cause();
      await owner.logIn(NEW);
      await owner.recover();
      await owner.logIn(NEW);
      assert.deepEqual([await thief.isLoggedIn(), await owner.isLoggedIn()], [false, true]);
    });
  }

  it("follows the process's forward, so that a test can skip a wait", async () => {
    const [state, advance] = [new MemoryState(), movableClock()];
    await state.compareAndSwap('test:a', undefined, { value: 'a', ttl: HOUR });
    advance(HOUR - 1000);
    assert.equal((await state.read('test:a')).value, 'a');
    advance(1000);
    assert.equal((await state.read('test:a')).value, undefined);
  });
});

describe("after the database's clock is put back by an hour", () => {
  it('one login has to try again, and an ended one stays ended', async () => {
    const site = await start();
    const [thief, owner] = [site.browser(), site.browser()];
    await thief.logIn();
    await owner.change();
    site.tap.skew = -HOUR;
    await assert.rejects(owner.logIn(NEW), { reason: 'logins_ended' });
    await owner.logIn(NEW);
    assert.deepEqual([await thief.isLoggedIn(), await owner.isLoggedIn()], [false, true]);
  });

  it('one recovery has to try again', async () => {
    const site = await start();
    await site.strategy.endLogins(site.names);
    site.tap.skew = -HOUR;
    const owner = site.browser();
    await assert.rejects(owner.recover(), { reason: 'logins_ended' });
    await owner.recover();
    assert.ok(await owner.logIn(NEW));
  });

  for (const [journey, operation] of [
    ['logIn', 'VerifyArcotIDSignedChallenge'],
    ['recover', 'VerifyAnswers'],
  ]) {
    for (const order of ['before', 'after']) {
      it(`a ${journey} that was under way does not outlive an ending just ${order} that`, async () => {
        const site = await start();
        const thief = await site.hold(operation, 'reply', () => site.browser()[journey]());
        if (order === 'after') site.tap.skew = -HOUR;
        await site.strategy.endLogins(site.names);
        site.tap.skew = -HOUR;
        await assert.rejects(thief(), { reason: 'logins_ended' });
      });
    }
  }
});

describe("a code after the database's clock is put back", () => {
  it('has to be asked for again only once', async () => {
    const site = await start();
    await site.strategy.endLogins(site.names);
    site.tap.skew = -HOUR;
    const owner = site.browser();
    async function downloadByCode() {
      await site.strategy.resetCodeLimit(site.names);
      await owner.askForCode();
      return download(owner.at('/device', { otp: site.codes.at(-1) }));
    }
    await assert.rejects(downloadByCode(), { reason: 'logins_ended' });
    assert.equal((await downloadByCode()).userName, site.user.userName);
  });
});
