// Moments that are too short to reach through HTTP. The state's clock stands still unless a test moves it.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { MemoryState, Strategy } from 'passport-arcotid';

const ann = { userName: 'ann', orgName: 'ACME' };
const NEW_LOGIN = { isNewLogin: true };
const PLAN = { ends: { logins: true, proofs: true } };

function start(options) {
  const memory = new MemoryState();
  const state = {
    now: Date.now(),
    write: (pass) => pass(),
    read: async (key) => ({ ...(await memory.read(key)), now: state.now }),
    compareAndSwap: (...args) => state.write(() => memory.compareAndSwap(...args)),
  };
  const strategy = new Strategy({ endpoint: 'http://127.0.0.1:1', sharedState: state, ...options });
  return { ...strategy.login.parts().guards, state };
}

describe('the guards, when writes and clocks race,', () => {
  it("refuse a login that began in the same tick of the database's clock as an ending", async () => {
    const { logins, state } = start();
    await logins.end(ann);
    assert.equal(await logins.stampIfNotEnded(ann, performance.now() + 0.5, NEW_LOGIN), undefined);
    state.now += 1000;
    assert.ok(await logins.stampIfNotEnded(ann, performance.now(), NEW_LOGIN));
  });

  it('keep a change open although one that has lapsed is closed late', async () => {
    const { logins, state } = start();
    const lapsed = await logins.beginChange(ann, PLAN);
    state.now += 60_000;
    const open = await logins.beginChange(ann, PLAN);
    const stamp = await logins.stampFor(ann);
    await lapsed.notMade();
    const isCurrent = logins.isCurrent(stamp);
    assert.equal(await Promise.race([isCurrent, sleep(50, 'waiting')]), 'waiting');
    await open.notMade();
    assert.equal(await isCurrent, true);
  });

  it('keep a change open for as long as it is extended, and extend none that has lapsed', async () => {
    const { logins, state } = start({ timeout: 10_000 });
    const stamp = await logins.stampFor(ann);
    const open = await logins.beginChange(ann, PLAN);
    for (let calls = 0; calls < 3; calls++) {
      state.now += 9000;
      await open.extend();
    }
    assert.equal(await logins.stampFor(ann), stamp);
    state.now += 60_000;
    await assert.rejects(open.extend(), { status: 503 });
  });

  for (const proofs of [true, false]) {
    it(`take a change that has lapsed for made, which ends the logins ${proofs ? 'and' : 'but not'} a recovery's proofs`, async () => {
      const { logins, state } = start();
      const [stamp, provenAt] = [await logins.stampFor(ann), state.now];
      await logins.beginChange(ann, { ends: { logins: true, proofs } });
      state.now += 60_000;
      assert.equal(await logins.isCurrent(stamp), false);
      const [{ status }] = await Promise.allSettled([
        logins.beginChange(ann, { ...PLAN, provenAt }),
      ]);
      assert.equal(status, proofs ? 'rejected' : 'fulfilled');
    });
  }

  it('give a 503, and no verdict on a login, if a change stays open for too long', async () => {
    const { logins } = start({ timeout: 1 });
    const stamp = await logins.stampFor(ann);
    const open = await logins.beginChange(ann, PLAN);
    await assert.rejects(logins.isCurrent(stamp), { status: 503 });
    await open.notMade();
    assert.equal(await logins.isCurrent(stamp), true);
  });

  it('let no change be sent whose record took so long that it could lapse too soon', async () => {
    const { logins, state } = start();
    state.write = (pass) => ((state.write = (next) => next()), sleep(2100).then(pass));
    await assert.rejects(logins.beginChange(ann, PLAN), { status: 503 });
  });

  it('give a code although a client repeats the write, and reports that it has failed', async () => {
    const { codeLimit, state } = start();
    state.write = (pass) => pass().then(pass);
    assert.ok(await codeLimit.count(ann, 'network'));
  });

  it("do not take another request's write for their own", async () => {
    const { codeLimit } = start();
    const codes = await Promise.all(['a', 'b'].map((network) => codeLimit.count(ann, network)));
    assert.equal(codes.filter(Boolean).length, 1);
  });
});
