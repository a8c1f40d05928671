// How often this process makes a code for one user, whichever route is asked.
import type { User } from '../../authminder/types';
import { ExpiringMap } from '../../common/expiring-map';
import { limitKey, type Names } from '../shared/names';

export const PAUSE_SECONDS = 30;
const HOUR = 3_600_000;
const PER_HOUR = 5;

interface Code {
  madeAt: number;
  state: 'reserved' | 'undelivered' | 'delivered';
}

/**
 * Each user's latest codes, oldest first. It needs no bound, which a flood of names could use to
 * push a user out: only users whom AuthMinder has named are in it.
 */
const made = new ExpiringMap<{ codes: Code[]; expiresAt: number }>(Infinity);

export interface Reservation {
  /** For a code that has certainly not been made. */
  cancel(): void;
  mark(state: Code['state']): void;
}

/** Counts a code before it is made, so that parallel requests cannot all pass. */
export function reserveCode(user: User): Reservation | undefined {
  const [key, now] = [limitKey(user), Date.now()];
  const earlier = made.get(key)?.codes.filter(({ madeAt }) => madeAt > now - HOUR) ?? [];
  const isTooSoon = earlier.some(({ madeAt }) => madeAt > now - PAUSE_SECONDS * 1000);
  if (earlier.length >= PER_HOUR || isTooSoon) return undefined;

  const code: Code = { madeAt: now, state: 'reserved' };
  made.set(key, { codes: [...earlier, code], expiresAt: now + HOUR });
  return {
    cancel() {
      const entry = made.get(key);
      if (entry) entry.codes = entry.codes.filter((other) => other !== code);
    },
    mark: (state) => (code.state = state),
  };
}

/** Whether AuthMinder may now hold a code, made since that time, which the user has not been sent. */
export function hasUndeliveredCode(user: Names, since: number): boolean {
  const latest = made.get(limitKey(user))?.codes.findLast(({ state }) => state !== 'reserved');
  return latest?.state === 'undelivered' && latest.madeAt >= since;
}
