// The one suite that every kind of `sharedState` passes.
import assert from 'node:assert/strict';
import { startApp, verifications } from '../support/app.mjs';
import { until } from '../support/events.mjs';
import { itLimitsCodes } from './codes-contract.mjs';
import { itEndsLogins } from './logins-contract.mjs';

const entry = (value, ttl = 60_000) => ({ value, ttl });

/**
 * `open(options)` gives a new handle on one database. `silence()` makes that stop answering, and gives
 * a function that ends the silence.
 */
export function itIsASharedState(open, silence) {
  it('writes only over the value that is expected', async () => {
    const state = await open();
    const swap = (...args) => state.compareAndSwap('test:swap', ...args);
    const text = `{"ä 密 '\\"":1}`;
    assert.deepEqual(
      [
        await swap('a', entry('b')),
        await swap(undefined, entry('a')),
        await swap(undefined, entry('b')),
        await swap('A', undefined),
        await swap('a', entry(text)),
        (await state.read('test:swap')).value,
        await swap(text, undefined),
        (await state.read('test:swap')).value,
      ],
      [false, true, false, false, true, text, true, undefined],
    );
  });

  it('lets one of twenty parallel writes through', async () => {
    const states = [await open(), await open()];
    for (const [expected, next] of [
      [undefined, 'first'],
      ['first', 'second'],
    ]) {
      const writes = Array.from({ length: 20 }, (_, index) =>
        states[index % 2].compareAndSwap('test:race', expected, entry(next)),
      );
      assert.equal((await Promise.all(writes)).filter(Boolean).length, 1);
    }
  });

  it('forgets a value at its expiry, unless that was renewed, and tells the time', async () => {
    const state = await open();
    for (const key of ['test:kept', 'test:gone']) {
      await state.compareAndSwap(key, undefined, entry('a', 500));
    }
    await state.compareAndSwap('test:kept', 'a', entry('a'));
    await until(async () => (await state.read('test:gone')).value === undefined);
    assert.equal(await state.compareAndSwap('test:gone', 'a', entry('b')), false);
    assert.equal(await state.compareAndSwap('test:gone', undefined, entry('b')), true);
    const [before, { value, now }] = [Date.now(), await state.read('test:kept')];
    assert.equal(value, 'a');
    assert.ok(now >= before && now <= Date.now() + 1, `${now} is not the time`);
  });

  it('lets one of five copies of a signed challenge reach AuthMinder, and none from another browser', async () => {
    const app = await startApp({
      options: { sharedState: await open() },
      route: { session: false },
    });
    const browser = app.browser();
    const answer = await app.answer(browser);
    await app.browser().post('/login').send(answer).expect(401);
    const copies = Array.from({ length: 5 }, () => browser.post('/login').send(answer));
    const statuses = (await Promise.all(copies)).map(({ status }) => status).sort();
    assert.deepEqual([statuses, verifications(app.server)], [[200, 401, 401, 401, 401], 1]);
  });

  if (silence) {
    it('gives a 503 while the database is silent, and loses no login', async () => {
      const app = await startApp({ options: { sharedState: await open({ timeout: 500 }) } });
      const { loginStamp, ...user } = (await app.logIn()).body.user;
      const browser = app.browser();
      const answer = await app.answer(browser);
      const endSilence = silence();
      try {
        await Promise.all([
          browser.post('/login').send(answer).expect(503),
          assert.rejects(app.strategy.isCurrent(loginStamp), { status: 503 }),
          assert.rejects(app.strategy.endLogins(user), { status: 503 }),
        ]);
      } finally {
        endSilence();
      }
      await until(() => app.strategy.isCurrent(loginStamp).catch(() => false));
      await browser.post('/login').send(answer).expect(200);
    });
  }

  itEndsLogins(open);
  itLimitsCodes(open);
}
