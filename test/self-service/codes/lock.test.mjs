import assert from 'node:assert/strict';
import { helpDesk } from 'passport-arcotid';
import { mistyped, newUser, REJECTED } from '../routes.mjs';
import { openState } from './open-state.mjs';
import { DAY, HOUR, startForVisitors, withWrongEnd } from './visitors.mjs';

const YEAR = 365 * DAY;

async function start(options) {
  const app = await startForVisitors(options);
  const desk = helpDesk({ strategy: app.strategy });
  const codesOf = async (user = app.her) => (await desk.statusOf(user)).codes;
  return { ...app, desk, codesOf };
}

describe('wrong codes in a row', () => {
  it('stop a guesser at 100 of his 150 in three days, and then no code is made for her', async () => {
    const other = newUser();
    const app = await start({ users: [newUser(), other] });
    for (let codes = 0; codes < 30; codes++) {
      const stranger = app.visitor();
      await stranger.ask(2.4 * HOUR + 1);
      for (let tries = 0; tries < 5; tries++) await stranger.enter('wrong').expect(401, REJECTED);
    }
    assert.equal(app.events.filter((event) => event.refusedBecause === 'wrong_code').length, 100);

    assert.equal(await app.visitor().ask(30 * DAY), undefined);
    const { action, outcome, code, refusedBecause } = app.events.at(-1);
    assert.deepEqual(
      [action, outcome, code, refusedBecause],
      ['send_otp', 'failure', 'limited', 'code_lock'],
    );
    assert.deepEqual([app.codesMade(), await app.codesOf()], [20, 'locked']);
    assert.ok(await app.visitor(other).ask());
  });

  it('let a right code pass after 99, which begins the count anew', async () => {
    const app = await start();
    for (let round = 0; round < 2; round++) {
      await app.guessWrong(99);
      assert.equal(await app.codesOf(), 'active');
      const her = app.visitor();
      await her.enter(await her.ask(DAY)).expect(200);
    }
  });

  for (const [whose, spoil] of [
    ['our digits', withWrongEnd],
    ["AuthMinder's digits", mistyped],
  ]) {
    it(`let no right code pass after the hundredth, which is wrong in ${whose}`, async () => {
      const app = await start();
      await app.guessWrong(99);
      const her = app.visitor();
      const otp = await her.ask(DAY);
      await her.enter(spoil(otp)).expect(401);
      const asked = app.server.calls.VerifyOTP;
      await her.enter(otp).expect(401, REJECTED);
      assert.deepEqual([app.lastCause(), app.server.calls.VerifyOTP], ['code_lock', asked]);
    });
  }

  it('are 100 and no more when the last ones come in parallel', async () => {
    const app = await start();
    await app.guessWrong(97);
    app.advance(DAY);
    const strangers = Array.from({ length: 5 }, () => app.visitor());
    for (const stranger of strangers) await stranger.ask();
    const wrong = mistyped(app.outbox.at(-1).otp);
    await Promise.all([...strangers, ...strangers].map(({ enter }) => enter(wrong).expect(401)));
    assert.equal(app.server.calls.VerifyOTP, 3);
  });

  it('include a code whose check has not ended, or has met an outage', async () => {
    let meanwhile;
    async function tamper(request, pass, res) {
      if (request.operation !== 'VerifyOTP') return pass(request);
      meanwhile = await app.codesOf();
      res.destroy();
    }
    const app = await start({ tamper });
    await app.guessWrong(99);
    const stranger = app.visitor();
    await stranger.enter(mistyped(await stranger.ask(DAY))).expect(503);
    assert.deepEqual([meanwhile, await app.codesOf()], ['locked', 'locked']);
  });

  it('let no code be checked that could not be counted', async () => {
    const state = openState();
    let isDown = false;
    const compareAndSwap = (key, ...rest) =>
      isDown && key.startsWith('guesses:')
        ? Promise.reject(new Error('Down'))
        : state.compareAndSwap(key, ...rest);
    const app = await start({ sharedState: { read: state.read, compareAndSwap } });
    const her = app.visitor();
    const otp = await her.ask();
    isDown = true;
    await her.enter(otp).expect(503);
    assert.equal(app.server.calls.VerifyOTP, 0);
    isDown = false;
    await her.enter(otp).expect(200);
  });

  for (const [name, lift] of Object.entries({
    resetCodeLimit: ({ strategy, her }) => strategy.resetCodeLimit(her),
    "the help desk's unlock": ({ desk, her }) => desk.unlock(her),
  })) {
    it(`are forgotten after ${name}`, async () => {
      const app = await start();
      await app.guessWrong(100);
      assert.equal(await app.codesOf(), 'locked');
      await lift(app);
      await app.guessWrong(1);
      const her = app.visitor();
      await her.enter(await her.ask()).expect(200);
    });
  }

  it('leave her the code that she holds when the lock is lifted', async () => {
    const app = await start();
    await app.guessWrong(99);
    const her = app.visitor();
    const otp = await her.ask(DAY);
    for (const each of [withWrongEnd(otp), otp]) await her.enter(each).expect(401);
    await app.desk.unlock(app.her);
    await her.enter(otp).expect(200);
  });

  for (const [name, sharedState] of [
    ['drops old records', () => undefined],
    ['keeps them', openState],
  ]) {
    it(`are forgotten a year after the last one, in a state that ${name}`, async () => {
      const app = await start({ sharedState: sharedState() });
      await app.guessWrong(50);
      app.advance(YEAR - DAY);
      await app.guessWrong(50);
      const her = app.visitor();
      assert.equal(await her.ask(YEAR - HOUR), undefined);
      await her.enter(await her.ask(HOUR)).expect(200);
    });
  }
});
