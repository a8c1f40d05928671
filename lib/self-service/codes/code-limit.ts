// Limits how often this process makes a code for one user, whichever route is asked. A new code lifts
// AuthMinder's lock on wrong ones, so this limit is what stops a guesser.
import type { User } from '../../authminder/types';
import { ExpiringMap } from '../../common/expiring-map';
import { userKey, type Names } from '../shared/names';

export const PAUSE_SECONDS = 30;
const HOUR = 3_600_000;
const PER_HOUR = 5;

/** A code that counts toward its user's limit. */
export interface CountedCode {
  madeAt: number;
  /** It is `undelivered` from the moment that AuthMinder may have it, until `sendOtp` has resolved. */
  state: 'reserved' | 'undelivered' | 'delivered';
}

/**
 * Each user's codes of the last hour, oldest first. Only users whom AuthMinder has named are in the
 * map, so it needs no bound. With one, a flood of names could push a user out and reset their limit.
 */
const codesByUser = new ExpiringMap<{ codes: CountedCode[]; expiresAt: number }>(Infinity);

/** Counts a code before it is made, so that parallel requests cannot all pass. Nothing if over the limit. */
export function reserveCode(user: User): CountedCode | undefined {
  const [key, now] = [userKey(user), Date.now()];
  const earlier = codesByUser.get(key)?.codes.filter(({ madeAt }) => madeAt > now - HOUR) ?? [];
  const isTooSoon = earlier.some(({ madeAt }) => madeAt > now - PAUSE_SECONDS * 1000);
  if (earlier.length >= PER_HOUR || isTooSoon) return undefined;

  const code: CountedCode = { madeAt: now, state: 'reserved' };
  codesByUser.set(key, { codes: [...earlier, code], expiresAt: now + HOUR });
  return code;
}

/** Stops counting a code that has certainly not been made. */
export function cancelCode(user: User, code: CountedCode): void {
  const entry = codesByUser.get(userKey(user));
  if (entry) entry.codes = entry.codes.filter((other) => other !== code);
}

/** Whether the user's newest code was made since that time, and has not been delivered. */
export function hasUndeliveredCode(user: Names, since: number): boolean {
  const newest = codesByUser
    .get(userKey(user))
    ?.codes.findLast(({ state }) => state !== 'reserved');
  return newest?.state === 'undelivered' && newest.madeAt >= since;
}
