import assert from 'node:assert/strict';
import { MemoryState, Strategy } from 'passport-arcotid';
import { itIsASharedState } from './contract.mjs';

describe('MemoryState', () => {
  const state = new MemoryState();
  itIsASharedState(() => state);

  it('keeps at most 50,000 challenges in a flood, which logs nobody out', async () => {
    const strategy = new Strategy({
      endpoint: 'http://127.0.0.1:1',
      sharedState: new MemoryState(),
    });
    const stamp = await strategy.stampFor({ userName: 'alice' });
    const { store } = strategy.login.parts();
    const pending = { expiresAt: Date.now() + 300_000, clientTxnId: 'txn' };
    for (let id = 0; id < 60_000; id++) await store.save({}, `${id}`, pending);
    const kept = [await store.take({}, '9999'), await store.take({}, '59999')].map(Boolean);
    assert.deepEqual([kept, await strategy.isCurrent(stamp)], [[false, true], true]);
  });
});
