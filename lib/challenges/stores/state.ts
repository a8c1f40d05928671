import { parseRecord } from '../../state/records';
import type { SharedState } from '../../state/shared-state';
import { type ChallengeStore, isLive, type PendingChallenge, timeToLive } from '../store';
import { keyOf, registerWithOwner } from './ownership';

/**
 * Keeps challenges in a strategy's `sharedState`. Keys and values are those of a `RedisChallengeStore`,
 * so an application can move from that to a `RedisState` without losing a challenge or a code.
 *
 * `expiresAt` is stored as a time on the database's clock, so the instances' clocks need not agree.
 */
export class StateChallengeStore implements ChallengeStore {
  constructor(private readonly state: SharedState) {}

  async save(req: object, id: string, pending: PendingChallenge): Promise<void> {
    const registration = await registerWithOwner(req, id);
    if (!registration) return;
    const { key, pushedOut } = registration;
    await Promise.all([this.#put(key, pending), ...pushedOut.map((old) => this.#take(old))]);
  }

  take(req: object, id: string): Promise<PendingChallenge | undefined> {
    return this.#take(keyOf(req, id));
  }

  async #put(key: string, pending: PendingChallenge): Promise<void> {
    const ttl = timeToLive(pending);
    const { value: earlier, now } = await this.state.read(key);
    const value = JSON.stringify({ ...pending, expiresAt: Math.round(now) + ttl });
    // This fails only if the same browser has just written the same key, and then that write stands.
    await this.state.compareAndSwap(key, earlier, { value, ttl });
  }

  async #take(key: string): Promise<PendingChallenge | undefined> {
    const { value, now } = await this.state.read(key);
    const clockOffset = Date.now() - Math.round(now);
    // Of all who have read the value, only one can delete it.
    if (!value || !(await this.state.compareAndSwap(key, value, undefined))) return undefined;

    const stored = parseRecord(value);
    const pending = { ...stored, expiresAt: Number(stored?.expiresAt) + clockOffset };
    return isLive(pending) ? pending : undefined;
  }
}
