// Harms Redis or an instance at each SOAP call of a password change and of a recovery, and looks at
// the result from the other instance.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { changePassword, recover, requestOtp } from 'passport-arcotid/browser';
import { until } from '../../support/events.mjs';
import { seeded } from '../../support/random.mjs';
import { describeWithRedis } from '../../support/redis.mjs';
import { answers, NEW, OLD, startInstances } from './servers.mjs';

/**
 * `calls` are those of a clean run. The request with the new password begins at `finalAt`, and the
 * change is open during the calls of `openAt`.
 */
const JOURNEYS = {
  'a password change': {
    calls: ['GetArcotIDChallenge', 'VerifyArcotIDSignedChallenge', 'ResetCredential', 'GetArcotID'],
    finalAt: 1,
    openAt: [2],
    run: (site, { at }, signal) =>
      changePassword(at('/password', { password: OLD, newPassword: NEW, signal })),
  },
  'a recovery': {
    calls: [
      ...['FetchCredential', 'CreateCredential', 'GetQuestions'],
      ...['VerifyOTP', 'VerifyAnswers', 'FetchCredential', 'ResetCredential', 'GetArcotID'],
    ],
    finalAt: 3,
    openAt: [5, 6],
    async run(site, { at }, signal) {
      await requestOtp(at('/recover', { signal }));
      const otp = site.codes().at(-1);
      return recover(at('/recover', { otp, answers, password: NEW, signal }));
    },
  },
};

const signal = (name) => ({
  isGraceful: name !== 'SIGKILL',
  isFatal: name === 'SIGKILL',
  async begin({ instances, urls }) {
    instances[0].child.kill(name);
    await until(() =>
      fetch(`${urls[0]}/login`).then(
        () => false,
        () => true,
      ),
    );
  },
});

/** A fault with an `end` lasts until the browser has its reply, or else for `lasts` milliseconds. */
const FAULTS = {
  'Redis restarts': {
    begin: ({ redisServer }) => redisServer.stop('SIGTERM'),
    end: ({ redisServer }) => redisServer.startAgain(),
    lasts: 500,
  },
  'Redis freezes': {
    begin: ({ redisServer }) => redisServer.child.kill('SIGSTOP'),
    end: ({ redisServer }) => redisServer.child.kill('SIGCONT'),
    lasts: 2500,
  },
  'SIGTERM comes': signal('SIGTERM'),
  'SIGINT comes': signal('SIGINT'),
  'SIGKILL comes': signal('SIGKILL'),
};

/** Spares the test twelve seconds. */
async function letChangeLapse({ redis }) {
  const [key] = await redis.keys('arcotid:logins:*');
  const record = JSON.parse(await redis.get(key));
  record.change.until -= 12_000;
  await redis.set(key, JSON.stringify(record));
}

async function runCase({ journey, index, fault, hangsUp }) {
  const site = await startInstances();
  const [thief, owner] = [site.browser(), site.browser()];
  await Promise.all([thief.logIn(OLD, site.urls[1]), owner.logIn()]);
  assert.deepEqual([await thief.isLoggedIn(), await owner.isLoggedIn()], [true, true]);

  const { child, output } = site.instances[0];
  const [exit, leaving] = [once(child, 'exit'), new AbortController()];
  let count = 0;
  let hasChanged = false;
  let heldCall;
  site.tamper = (call, pass) => {
    const isHeld = count++ === index;
    async function carryOut() {
      if (isHeld) {
        assert.equal(call.operation, journey.calls[index]);
        if (hangsUp) leaving.abort();
        await fault.begin(site);
      }
      const reply = await pass(call);
      hasChanged ||= call.operation === 'ResetCredential' && reply.status === 200;
      return reply;
    }
    return isHeld ? (heldCall = carryOut()) : carryOut();
  };
  const outcome = await journey.run(site, owner, leaving.signal).then(
    () => 'success',
    (error) => (hangsUp ? 'unknown' : (error.outcome ?? Promise.reject(error))),
  );
  await heldCall;
  if (fault.end) {
    if (hangsUp) await sleep(fault.lasts);
    await fault.end(site);
    // The instance finishes its work before it exits, so nothing can happen after the checks below.
    child.kill('SIGTERM');
  }
  assert.deepEqual(await exit, fault.isFatal ? [null, 'SIGKILL'] : [0, null], output());
  await site.isServing(site.urls[1]);
  await until(() => site.redis.isReady);

  const later = site.browser();
  const logIn = () => later.logIn(hasChanged ? NEW : OLD, site.urls[1]);
  if (fault.isFatal && journey.openAt.includes(index)) {
    // Nobody is left to say when AuthMinder is done. So until the change has lapsed, an older
    // session's page waits, and no login passes.
    const thiefsPage = thief.isLoggedIn();
    await assert.rejects(logIn(), { reason: 'logins_ended' });
    await letChangeLapse(site);
    assert.equal(await thiefsPage, false);
  }

  if (outcome !== 'unknown') assert.equal(hasChanged, outcome !== 'unchanged', outcome);
  if (fault.isGraceful && index >= journey.finalAt) assert.ok(hasChanged, 'it was cut off');
  const isTold = site.messages().some((text) => /not you/.test(text));
  if (hasChanged) {
    assert.deepEqual([await thief.isLoggedIn(), await owner.isLoggedIn()], [false, false]);
    const isLogged = /carol.*may be lost/.test(output());
    assert.ok(isTold || (fault.end && isLogged) || fault.isFatal, 'nobody was told');
  } else assert.ok(!isTold, 'the notice is false');

  await logIn();
  assert.equal(await later.isLoggedIn(), true);
}

describeWithRedis('the example keeps its promises', () => {
  const { pick } = seeded('interrupted change');
  for (const [journeyName, journey] of Object.entries(JOURNEYS)) {
    it(`in ${journeyName} that nothing interrupts`, async () => {
      const site = await startInstances();
      const [owner, calls] = [site.browser(), []];
      await owner.logIn();
      site.tamper = (call, pass) => (calls.push(call.operation), pass(call));
      await journey.run(site, owner);
      assert.deepEqual([calls, await owner.isLoggedIn()], [journey.calls, false]);
    });

    for (const [faultName, fault] of Object.entries(FAULTS)) {
      // Every call gets every fault. Only the call that makes the change gets both kinds of browser.
      const all = journey.calls.flatMap((call, index) => {
        const kinds = call === 'ResetCredential' ? [false, true] : [pick([false, true])];
        return kinds.map((hangsUp) => ({ journey, call, index, fault, hangsUp }));
      });
      for (const each of all) {
        const browser = each.hangsUp ? 'has hung up' : 'waits';
        it(`if ${faultName} at call ${each.index + 1} of ${journeyName}, ${each.call}, and the browser ${browser}`, () =>
          runCase(each));
      }
    }
  }
});
