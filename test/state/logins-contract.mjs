// What holds of a user's logins, with any kind of state.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { textFor } from 'passport-arcotid/element';
import { collect, until } from '../support/events.mjs';
import { rejection } from '../support/servers.mjs';
import { NEW, OLD, startInstances } from './site.mjs';

const [VERIFY, RESET] = ['VerifyArcotIDSignedChallenge', 'ResetCredential'];
const ENDED = { code: 'rejected', reason: 'logins_ended', outcome: 'unchanged' };
/** AuthMinder's default timeout, and the time that it may take to record a change. */
const LONGEST_CHANGE = 12_000;

const isLoginWrite = ({ key, isWrite }) => isWrite && key.startsWith('logins:');
const failing = (test) => (command, pass) =>
  test(command) ? Promise.reject(new Error('Down')) : pass();
const refuseNextChange = ({ server }, responseCode = 5707) =>
  server.misbehave({ operation: RESET, fault: { responseCode } });

/** Starts `ask`, and makes sure that it waits: it reads the user's record again and again. */
async function waiting(site, ask) {
  let [reads, isAnswered] = [0, false];
  const { trouble = (command, pass) => pass() } = site.tap;
  site.tap.trouble = (command, pass) => {
    if (!command.isWrite && command.key.startsWith('logins:')) reads += 1;
    return trouble(command, pass);
  };
  const reply = ask().finally(() => (isAnswered = true));
  await until(() => reads > 2 || isAnswered);
  assert.equal(isAnswered, false, 'It has not waited for the change.');
  return { reply };
}

export function itEndsLogins(open) {
  const start = (options) => startInstances(open, options);

  for (const journey of ['change', 'recover']) {
    it(`holds older logins up while a ${journey} is open, then ends them, and takes a new one at once`, async () => {
      const site = await start();
      const [owner, stolen] = [site.browser(), await site.browser(1).logIn()];
      assert.equal(await site.isCurrent(stolen), true);
      const finish = await site.hold(RESET, 'work', () => owner[journey]());
      await assert.rejects(site.browser(1).logIn(), ENDED);
      const { reply } = await waiting(site, () => site.isCurrent(stolen));
      await finish();
      assert.equal(await reply, false);
      const own = await owner.logIn(NEW);
      assert.deepEqual([await site.isCurrent(own), await site.isCurrent(stolen)], [true, false]);
    });

    it(`logs out no session that asks during a ${journey} which is then refused`, async () => {
      const site = await start();
      const device = site.browser(1);
      const stamp = await device.logIn();
      const finish = await site.hold(RESET, 'work', () => site.browser()[journey]('abc'));
      const { reply } = await waiting(site, device.isLoggedIn);
      await assert.rejects(finish(), { reason: 'not_accepted' });
      assert.deepEqual(
        [await reply, await device.isLoggedIn(), await site.isCurrent(stamp)],
        [true, true, true],
      );
    });

    it(`puts the logins back if AuthMinder refuses a ${journey}, or has an outage`, async () => {
      const site = await start();
      const stamp = await site.browser(1).logIn();
      for (const responseCode of [5707, 1000]) {
        refuseNextChange(site, responseCode);
        await assert.rejects(site.browser()[journey](), { outcome: 'unchanged' });
        assert.equal(await site.isCurrent(stamp), true);
      }
    });
  }

  it('does not put back logins that were ended during a refused change', async () => {
    const site = await start();
    const stamp = await site.browser(1).logIn();
    const finish = await site.hold(RESET, 'work', () => site.browser().change('abc'));
    await site.strategy.endLogins(site.names);
    await assert.rejects(finish(), { reason: 'not_accepted' });
    assert.equal(await site.isCurrent(stamp), false);
    assert.equal(await site.isCurrent(await site.browser().logIn()), true);
  });

  for (const [name, journey] of [
    ['a login', 'logIn'],
    ['a step-up', 'pay'],
    ['a password change', 'change'],
  ]) {
    it(`refuses ${name} that was verified just before a recovery, and blames no password`, async () => {
      const [site, events] = [await start(), collect('login')];
      const finish = await site.hold(VERIFY, 'reply', () => site.browser(1)[journey]());
      await site.browser().recover('the recovered one');
      const error = await rejection(finish());
      assert.deepEqual([error.reason, error.outcome], ['logins_ended', 'unchanged']);
      assert.match(textFor(error), /logged out everywhere/);
      assert.equal(events.at(-1).refusedBecause, 'logins_ended');
      assert.deepEqual([site.payments, site.server.calls[RESET]], [[], 1]);
    });
  }

  it('starts no step-up whose logins end while verify runs', async () => {
    let meanwhile;
    const site = await start({ verify: async (profile) => (await meanwhile?.(), profile) });
    await site.browser().pay();
    meanwhile = () => site.strategy.endLogins(site.names);
    await assert.rejects(site.browser().pay(), ENDED);
    assert.equal(site.payments.length, 1);
  });

  it('sends no password change whose logins end after its verification', async () => {
    const events = collect('credential');
    const beforeChange = () => site.strategy.endLogins(site.names);
    const site = await start({ routeOptions: { beforeChange } });
    await assert.rejects(site.browser().change(), ENDED);
    assert.deepEqual([site.server.calls[RESET], events.at(-1).refusedBecause], [0, 'logins_ended']);
  });

  it('lets a recovery wait for a change that another instance has under way', async () => {
    const site = await start();
    // An instance of its own would have opened this change. These two share a process, and so a queue.
    const { logins } = site.strategy.login.parts().guards;
    const thiefs = await logins.beginChange(site.names, { ends: { logins: true, proofs: false } });
    const owner = site.browser();
    const recovering = owner.recover();
    await until(() => site.server.calls.VerifyAnswers > 0);
    await sleep(250);
    assert.equal(site.server.calls[RESET], 0);
    await thiefs.made();
    await recovering;
    assert.equal(await site.isCurrent(await owner.logIn(NEW)), true);
  });

  it('ends the logins at once if a reply is lost, and takes no new one until that change lapses', async () => {
    const site = await start();
    const stolen = await site.browser(1).logIn();
    site.tamper = (call, pass, res) => (call.operation === RESET ? void res.destroy() : pass(call));
    await assert.rejects(site.browser().change(), { outcome: 'unknown' });
    assert.equal(await site.isCurrent(stolen), false);
    // Had that waited for the change to lapse, this login would pass.
    await assert.rejects(site.browser(1).logIn(), ENDED);
    site.tap.skew = LONGEST_CHANGE - 2000;
    await assert.rejects(site.browser(1).logIn(), ENDED);
    site.tap.skew = LONGEST_CHANGE;
    const own = await site.browser(1).logIn();
    assert.deepEqual([await site.isCurrent(own), await site.isCurrent(stolen)], [true, false]);
  });

  it('sends no change that it cannot record, and a late write of that ends no login', async () => {
    const site = await start();
    const stamp = await site.browser(1).logIn();
    let lateWrite;
    site.tap.trouble = (command, pass) =>
      isLoginWrite(command) && !lateWrite ? failing(() => (lateWrite = pass))() : pass();
    await assert.rejects(site.browser().recover(), { status: 503, outcome: 'unchanged' });
    await site.apps[0].strategy.idle();
    assert.equal(await lateWrite(), false);
    assert.deepEqual([site.server.calls[RESET], await site.isCurrent(stamp)], [0, true]);
  });

  it('hands out the new ArcotID, and revives nothing, if the state fails during a change', async () => {
    const site = await start();
    const [owner, stolen] = [site.browser(), await site.browser(1).logIn()];
    const finish = await site.hold(RESET, 'work', () => owner.change());
    site.tap.trouble = failing(isLoginWrite);
    await finish();
    const { reply } = await waiting(site, () => site.isCurrent(stolen));
    site.tap.trouble = undefined;
    assert.equal(await reply, false);
    await site.apps[0].strategy.idle();
    const own = await owner.logIn(NEW);
    assert.deepEqual([await site.isCurrent(own), await site.isCurrent(stolen)], [true, false]);
  });

  it('ends logins after an enrolment, and none for an invitation that comes again', async () => {
    const site = await start({ user: { password: null } });
    const byOldPassword = await site.strategy.stampFor(site.names);
    const browser = site.browser();
    await browser.enrol();
    const stamp = await browser.logIn(NEW);
    await assert.rejects(browser.enrol(), { reason: 'not_accepted' });
    assert.deepEqual(
      [await site.isCurrent(byOldPassword), await site.isCurrent(stamp)],
      [false, true],
    );
  });

  it("ends one user's logins under any spelling, and nobody else's", async () => {
    const { strategy, names: user, browser } = await start();
    const others = [
      { ...user, userName: 'other' },
      { ...user, orgName: 'OTHER' },
    ];
    const stamps = [await browser().logIn()];
    for (const each of [user, ...others]) stamps.push(await strategy.stampFor(each));
    await strategy.endLogins({ ...user, userName: ` ${user.userName.toUpperCase()}` });
    const current = await Promise.all(stamps.map((stamp) => strategy.isCurrent(stamp)));
    assert.deepEqual(current, [false, false, true, true]);
  });

  it('ends the logins of a lost record, also after the next login', async () => {
    const site = await start();
    const [stamp, state] = [await site.browser().logIn(), await open()];
    const { key, value } = site.tap.writes.at(-1);
    assert.equal(await state.compareAndSwap(key, value, undefined), true);
    assert.equal(await site.isCurrent(stamp), false);
    const next = await site.browser().logIn();
    assert.deepEqual([await site.isCurrent(stamp), await site.isCurrent(next)], [false, true]);
  });

  it("renews the user's record at a login, and not at a logged-in user's step-up", async () => {
    const site = await start();
    const writes = () => site.tap.writes.filter(({ key }) => key.startsWith('logins:')).length;
    const browser = site.browser();
    await browser.logIn();
    await browser.pay();
    assert.deepEqual([writes(), site.payments.length], [1, 1]);
    await browser.logIn();
    assert.equal(writes(), 2);
    // Without a session, the application may keep a step-up's stamp as that of a login.
    await site.browser().pay();
    assert.equal(writes(), 3);
  });

  it('admits twenty parallel logins of one user, and keeps each for 30 days', async () => {
    const site = await start();
    const logIns = Array.from({ length: 20 }, (_, index) => site.browser(index % 2).logIn(OLD));
    const stamps = await Promise.all(logIns);
    for (const stamp of stamps) assert.equal(await site.isCurrent(stamp), true);
    const renewals = site.tap.writes.filter(({ key }) => key.startsWith('logins:'));
    assert.ok(renewals.length >= 20);
    assert.deepEqual(new Set(renewals.map(({ ttl }) => ttl)), new Set([30 * 86_400_000]));
  });
}
