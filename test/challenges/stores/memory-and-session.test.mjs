import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { MemoryChallengeStore, SessionChallengeStore } from 'passport-arcotid';
import { SpentTickets } from '../../../dist/challenges/spent-tickets.js';
import { afterTest } from '../../support/cleanup.mjs';
import { movableClock } from '../../support/clock.mjs';
import { itKeepsTheStoreContract } from '../store-contract.mjs';

describe('SessionChallengeStore', () => {
  itKeepsTheStoreContract(() => new SessionChallengeStore());

  it('finds nothing in a session whose data is damaged', async () => {
    for (const damaged of [
      'text',
      {},
      [null, 7, { id: 'id' }, { id: 'id', expiresAt: 9e15, clientTxnId: 'txn' }],
    ]) {
      const req = { session: { 'arcotid:pending:v1': damaged } };
      assert.equal(await new SessionChallengeStore().take(req, 'id'), undefined);
    }
  });

  it('errors when the session store stays silent, and then serves that session again', async () => {
    afterTest(() => mock.timers.reset());
    mock.timers.enable({ apis: ['setTimeout'] });
    const store = new SessionChallengeStore();
    const pending = { expiresAt: Date.now() + 60_000, clientTxnId: 'txn' };
    const silent = store.save({ sessionID: 'one', session: { save() {} } }, 'a', pending);
    const next = store.save({ sessionID: 'one', session: {} }, 'b', pending);
    await new Promise(setImmediate);
    mock.timers.tick(10_000);
    await assert.rejects(silent, /session store failed/);
    await next;
  });

  it('still refuses a replay after it has had to forget the challenge', () => {
    const spent = new SpentTickets();
    const ticket = (number) => ({
      nonce: `${number}`,
      issuedAt: number,
      expiresAt: Date.now() + 60_000,
    });
    for (let number = 0; number < 30_000; number++) assert.ok(spent.spend(ticket(number)));
    for (let number = 0; number < 30_000; number++) assert.ok(!spent.spend(ticket(number)));
  });
});

describe('SessionChallengeStore, under load,', () => {
  it("lets no instance's wrong clock void other challenges, and still refuses each replay", async () => {
    const store = new SessionChallengeStore();
    const issue = async () => {
      const req = { session: {} };
      await store.save(req, 'id', { expiresAt: Date.now() + 120_000, clientTxnId: 'txn' });
      return req;
    };
    const advance = movableClock();
    advance(60_000);
    const ahead = [];
    while (ahead.length < 21_000) ahead.push(await issue());
    advance(-60_000);

    for (const req of ahead) assert.ok(await store.take(structuredClone(req), 'id'));
    assert.ok(await store.take(await issue(), 'id'));
    for (const req of ahead) assert.equal(await store.take(req, 'id'), undefined);
  });
});

describe('MemoryChallengeStore', () => {
  itKeepsTheStoreContract(() => new MemoryChallengeStore());

  it('drops the oldest challenges when it is full', async () => {
    const store = new MemoryChallengeStore({ max: 3 });
    const ids = ['a', 'b', 'c', 'd', 'e'];
    for (const id of ids) {
      await store.save({}, id, { expiresAt: Date.now() + 60_000, clientTxnId: id });
    }
    const taken = await Promise.all(ids.map((id) => store.take({}, id)));
    assert.deepEqual(
      taken.map((pending) => pending?.clientTxnId),
      [undefined, undefined, 'c', 'd', 'e'],
    );
  });

  it("keeps a session's challenge from a request that has no session", async () => {
    const store = new MemoryChallengeStore();
    await store.save({ session: {} }, 'id', { expiresAt: Date.now() + 60_000, clientTxnId: 'txn' });
    assert.equal(await store.take({}, 'id'), undefined);
  });
});
