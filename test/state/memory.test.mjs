import assert from 'node:assert/strict';
import { MemoryState, Strategy } from 'passport-arcotid';
import { itIsASharedState } from './contract.mjs';

describe('MemoryState', () => {
  const state = new MemoryState();
  itIsASharedState(() => state);

  it('keeps at most 50,000 challenges in a flood, which logs nobody out', async () => {
    const sharedState = new MemoryState();
    const strategy = new Strategy({ endpoint: 'http://127.0.0.1:1', orgName: 'ACME', sharedState });
    const stamp = await strategy.stampFor({ userName: 'alice' });
    const pending = { value: '{}', ttl: 300_000 };
    for (let id = 0; id < 60_000; id++) {
      await sharedState.compareAndSwap(`v1:anyone:${id}`, undefined, pending);
    }
    const isKept = async (id) => (await sharedState.read(`v1:anyone:${id}`)).value !== undefined;
    const kept = [await isKept(9999), await isKept(59_999)];
    assert.deepEqual([kept, await strategy.isCurrent(stamp)], [[false, true], true]);
  });
});
