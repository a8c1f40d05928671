import assert from 'node:assert/strict';
import { MemoryState, PostgresState, RedisState, Strategy } from 'passport-arcotid';
import { startApp } from '../support/app.mjs';
import { collectWarnings, until } from '../support/events.mjs';
import { startInstances } from './site.mjs';

const endpoint = 'http://127.0.0.1:1';
const strategyWith = (options) =>
  new Strategy({ endpoint, orgName: 'DEFAULTORG', sharedState: new MemoryState(), ...options });
const pool = { query() {}, connect() {} };

describe('sharedState', () => {
  for (const [name, construct] of [
    ['sharedState', () => strategyWith({ sharedState: { save() {}, take() {} } })],
    ['codeLimit', () => strategyWith({ sharedState: undefined, codeLimit: {} })],
    ['codeLimit.perDay', () => strategyWith({ codeLimit: { perDay: 0 } })],
    ['codeLimit.perHour', () => strategyWith({ codeLimit: { perHour: 1 } })],
    ['redisClient', () => new RedisState(pool)],
    ['pool', () => new PostgresState('postgres://localhost')],
    ['table', () => new PostgresState(pool, { table: 'a"; DROP TABLE b' })],
    ['timeout', () => new PostgresState(pool, { timeout: 0 })],
    ['max', () => new MemoryState({ max: 5 })],
  ]) {
    it(`names a bad "${name}" at construction`, () => {
      assert.throws(construct, { name: 'TypeError', message: RegExp(`^"${name}"`) });
    });
  }

  it('is named by each method that needs it', async () => {
    const strategy = new Strategy({ endpoint });
    for (const method of ['isCurrent', 'stampFor', 'endLogins', 'resetCodeLimit']) {
      await assert.rejects(strategy[method]({ userName: 'a' }), {
        name: 'TypeError',
        message: /"sharedState"/,
      });
    }
  });

  it('puts the stamp on the user and on the profile', async () => {
    const sharedState = new MemoryState();
    const app = await startApp({ options: { sharedState } });
    const { user, authInfo } = (await app.logIn()).body;
    assert.deepEqual(Object.keys(user), ['userName', 'orgName', 'loginStamp']);
    assert.equal('loginStamp' in authInfo, false);

    const verify = ({ loginStamp }) => ({ loginStamp });
    const other = await startApp({ options: { sharedState }, verify });
    assert.deepEqual((await other.logIn()).body.user, { loginStamp: user.loginStamp });
  });

  it('takes nothing else for a stamp, and warns once of a missing one', async () => {
    const [strategy, warnings] = [strategyWith(), collectWarnings()];
    const stamp = await strategy.stampFor({ userName: 'a' });
    const forged = stamp.slice(0, -22) + 'A'.repeat(22);
    for (const value of [null, '', 7, [stamp], `${stamp}\n`, forged, undefined, undefined]) {
      assert.equal(await strategy.isCurrent(value), false);
    }
    await until(() => warnings.length > 0);
    assert.deepEqual(
      warnings.map(({ code }) => code),
      ['ARCOTID_NO_LOGIN_STAMP'],
    );
  });

  it("takes a user's organization from the strategy, and guesses none", async () => {
    const strategy = strategyWith({ orgName: 'ACME' });
    const stamp = await strategy.stampFor({ userName: 'a', orgName: 'acme' });
    await strategy.endLogins({ userName: 'a' });
    assert.equal(await strategy.isCurrent(stamp), false);
    await assert.rejects(strategy.endLogins('a'), /"user"/);
    await assert.rejects(strategy.endLogins({ name: 'a' }), /"user.name"/);
    await assert.rejects(strategy.endLogins({}), /"user.userName"/);
    const perRequest = strategyWith({ orgName: () => 'ACME' });
    await assert.rejects(perRequest.endLogins({ userName: 'a' }), /"user.orgName"/);
  });

  it("refuses a state of the application's that tells no time", async () => {
    const sharedState = { read: async () => ({}), compareAndSwap: async () => true };
    await assert.rejects(strategyWith({ sharedState }).stampFor({ userName: 'a' }), /\.now"/);
  });

  it("takes nothing but true or false from a compareAndSwap of the application's, so that one signature passes once", async () => {
    const state = new MemoryState();
    const compareAndSwap = async (...args) => ({
      rowCount: Number(await state.compareAndSwap(...args)),
    });
    const app = await startApp({
      options: { sharedState: { read: (key) => state.read(key), compareAndSwap } },
    });
    await app
      .browser()
      .post('/login')
      .expect(500, /compareAndSwap.*true or false/);
  });

  it("refuses a state of the application's that counts seconds, or gives no text", async () => {
    for (const [reading, message] of [
      [{ now: Date.now() / 1000 }, /\.now" must be .*milliseconds/],
      [{ now: Date.now(), value: { stamp: 'parsed' } }, /\.value" must be a string/],
    ]) {
      const sharedState = { read: async () => reading, compareAndSwap: async () => true };
      await assert.rejects(strategyWith({ sharedState }).stampFor({ userName: 'a' }), message);
    }
  });

  it('opens the first version of its records', async () => {
    const [sharedState, id] = [new MemoryState(), 'wBa-EbOckCmUFBzMuYbNTM7nYeZNuX4mUUZ62eCcqg4'];
    const stamp = 'a'.repeat(22);
    const value = JSON.stringify({ stamp, endedAt: 0, revision: 'r' });
    await sharedState.compareAndSwap(`logins:v1:${id}`, undefined, { value, ttl: 60_000 });
    const strategy = strategyWith({ sharedState });
    assert.equal(await strategy.isCurrent(`1.${id}.${stamp}`), true);
    assert.equal(await strategy.stampFor({ userName: 'Alice' }), `1.${id}.${stamp}`);
  });
});

describe('strategy.idle', () => {
  for (const [journey, operation] of [
    ['logIn', 'VerifyArcotIDSignedChallenge'],
    ['change', 'GetArcotID'],
    ['recover', 'ResetCredential'],
  ]) {
    it(`waits for a ${journey}`, async () => {
      const state = new MemoryState();
      const site = await startInstances(() => state);
      const { strategy } = site.apps[0];
      await strategy.idle();
      const finish = await site.hold(operation, 'work', () => site.browser()[journey]());
      let isIdle = false;
      const idle = strategy.idle().then(() => (isIdle = true));
      await site.apps[1].strategy.idle();
      await site.browser(1).askForCode();
      assert.equal(isIdle, false);
      await Promise.all([finish(), idle]);
    });
  }
});
