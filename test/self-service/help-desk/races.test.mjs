// A thief who has her answers, or her password, races the help desk and her own recovery.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { helpDesk, MemoryState, Strategy } from 'passport-arcotid';
import { startInstances } from '../../state/site.mjs';
import { closing } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { mistyped } from '../routes.mjs';
import { CHANGES, startDesk } from './desk.mjs';

const started = (request) => request.then((response) => response);

/** A promise, and the function that resolves it. */
function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

describe("a thief's recoveries that wait for their turn", () => {
  /** Fifteen are verified, and then wait until `release` is called. */
  async function startThief() {
    const held = gate();
    const app = await startDesk({ beforeChange: () => held });
    const answers = await app.answersOf(app.anne);
    const posts = Array.from({ length: 15 }, () =>
      started(app.post('/recover', { answers, password: 'the thief' })),
    );
    await until(() => app.wire.requests.filter(({ reply }) => reply).length === 15);
    async function release() {
      held.open();
      return (await Promise.all(posts)).map(({ body }) => body.code ?? 'passed');
    }
    return { ...app, release };
  }

  for (const method of ['bar', 'resetPassword', 'setQuestions', 'endLogins']) {
    it(`are all void after ${method}`, async () => {
      const { anne, her, desk, strategy, release, logsIn } = await startThief();
      await (method === 'endLogins'
        ? strategy.endLogins(her)
        : desk[method](her, ...CHANGES[method].args));
      assert.deepEqual(await release(), Array(15).fill('logins_ended'));
      assert.equal(await logsIn(anne, 'the thief'), false);
    });
  }

  it('are void after the first of them, which an unlock does not stop', async () => {
    const { her, desk, release } = await startThief();
    await desk.unlock(her);
    assert.deepEqual((await release()).sort(), [...Array(14).fill('logins_ended'), 'passed']);
  });

  it('are void after her own recovery at another instance', async () => {
    const state = new MemoryState();
    const site = await startInstances(() => state);
    const thief = await site.hold('VerifyAnswers', 'reply', () =>
      site.browser(0).recover('the thief'),
    );
    const owner = site.browser(1);
    await owner.recover('her own');
    await assert.rejects(thief(), { reason: 'logins_ended' });
    assert.ok(await owner.logIn('her own'));
  });

  it('cannot use a code that had passed before the help desk stepped in', async () => {
    for (const isReset of [true, false]) {
      const { anne, her, desk, post, otpOf } = await startDesk({ proofs: ['otp'] });
      const body = { userName: anne.userName, otp: await otpOf(anne) };
      await post('/recover', { ...body, otp: mistyped(body.otp), password: 'x' }).expect(401);
      await post('/recover', { ...body, password: 'x' }).expect(422);
      if (isReset) await desk.resetPassword(her);
      const again = async () =>
        (await post('/recover', { ...body, password: 'the thief' })).body.code;
      assert.deepEqual(
        [await again(), await again()],
        [isReset ? 'logins_ended' : undefined, 'rejected'],
      );
    }
  });
});

describe("the owner's recovery", () => {
  it("wins if it waits behind a thief's password change", async () => {
    const state = new MemoryState();
    const site = await startInstances(() => state);
    const owner = site.browser(1);
    const recovery = await site.hold('VerifyAnswers', 'reply', () => owner.recover('her own'));
    await site.browser(0).change('the thief');
    await recovery();
    assert.ok(await owner.logIn('her own'));
  });

  it('passes right after the help desk has reset her password', async () => {
    const { her, desk, recover } = await startDesk();
    for (let count = 0; count < 5; count++) {
      await desk.resetPassword(her);
      assert.equal((await recover('zebra-new')).status, 200);
    }
  });
});

describe('a bar', () => {
  // The recovery fetches the status twice: before its reset, and before its unlock.
  for (const [step, operation, count] of [
    ['checks the status', 'FetchCredential', 1],
    ['resets the password', 'ResetCredential', 1],
    ['looks for a lock', 'FetchCredential', 2],
    ['unlocks', 'EnableCredential', 1],
  ]) {
    it(`holds if it comes while a thief's recovery ${step}`, async () => {
      let [seen, barring] = [0, undefined];
      async function tamper(call, pass) {
        const isRead = call.operation === 'FetchCredential';
        const early = isRead ? await pass(call) : undefined;
        if (call.operation === operation && !barring && ++seen === count) {
          barring = app.desk.bar(app.her);
          await sleep(150);
        }
        return early ?? pass(call);
      }
      const app = await startDesk({ user: { status: 'locked' }, tamper });
      await app.recover('the thief');
      assert.equal(await barring, true);
      assert.deepEqual(
        [(await app.statuses())[0], await app.logsIn(app.anne, 'the thief')],
        ['disabled', false],
      );
    });
  }
});

describe("a thief's password change", () => {
  for (const method of ['bar', 'resetPassword']) {
    it(`cannot undo ${method} at another instance by waiting in an async "headers"`, async () => {
      const [held, sharedState] = [gate(), new MemoryState()];
      let calls = 0;
      // Its third call is the change, after the challenge and the verification.
      const headers = async () => (++calls === 3 && (await held), {});
      const app = await startDesk({ options: { sharedState, headers } });
      const strategy = new Strategy({ endpoint: app.server.endpoint, sharedState });
      closing(strategy.client);

      const body = { signedChallenge: await app.signed(app.anne), password: 'the thief' };
      const change = started(app.post('/password', body));
      await until(() => calls === 3);
      const helping = helpDesk({ strategy })[method](app.her);
      await sleep(150).then(held.open);
      await helping;
      assert.deepEqual(
        [(await change).status, await app.logsIn(app.anne, 'the thief')],
        [200, false],
      );
    });

    it(`is refused if it was verified before ${method}`, async () => {
      const [held, verified] = [gate(), gate()];
      const { anne, her, desk, post, signed, logsIn } = await startDesk({
        allow: () => (verified.open(), held),
      });
      const change = started(
        post('/password', { signedChallenge: await signed(anne), password: 'the thief' }),
      );
      await verified;
      await desk[method](her);
      held.open(true);
      assert.deepEqual(
        [(await change).body.code, await logsIn(anne, 'the thief')],
        ['logins_ended', false],
      );
    });
  }
});

describe('new questions that a session has asked for', () => {
  it('are not set if her logins are ended before their turn', async () => {
    const { her, desk, strategy, downloadWith, events } = await startDesk();
    const sessionUser = { ...her, loginStamp: await strategy.stampFor(her) };
    const set = (answer) => desk.setQuestions(sessionUser, [{ question: 'Town?', answer }]);
    await set('Oslo');
    await desk.resetPassword(her);
    await assert.rejects(set('Rome'), { code: 'logins_ended', status: 401, outcomeUnknown: false });
    assert.equal(events.at(-1).refusedBecause, 'logins_ended');
    assert.equal(await downloadWith('Oslo'), 200);
  });
});

describe('a code that a thief has got before the help desk steps in', () => {
  for (const [path, more] of [
    ['/recover', { password: 'the thief' }],
    ['/arcotid', {}],
  ]) {
    it(`is void at ${path} after a reset, and not after an unlock`, async () => {
      const codeAfter = async (method) => {
        const { anne, her, desk, post, otpOf } = await startDesk({ proofs: ['otp'] });
        const otp = await otpOf(anne, path);
        await desk[method](her);
        return (await post(path, { userName: anne.userName, otp, ...more })).body.code;
      };
      assert.deepEqual(
        [await codeAfter('resetPassword'), await codeAfter('unlock')],
        ['logins_ended', undefined],
      );
    });
  }
});
