import { DEFAULT_ORG } from '../authminder/messages/values';
import { ExpiringMap } from '../challenges/expiring-map';

const PAUSE = 30_000;
const HOUR = 3_600_000;
const PER_HOUR = 5;

/**
 * When each user's latest codes were made, for all routes of this process. It needs no bound, which
 * a flood of names could use to push a user out: only users that exist stay in it.
 */
const made = new ExpiringMap<{ times: number[]; expiresAt: number }>(Infinity);

/** The same for every spelling that a server might take for one user. */
export function limitKey(userName: string, orgName = DEFAULT_ORG): string {
  const fold = (name: string): string =>
    name
      .toUpperCase()
      .normalize('NFKD')
      .replace(/[\s\p{M}\p{Cf}]/gu, '')
      .toLowerCase();
  return `${fold(orgName)} ${fold(userName)}`;
}

/**
 * Counts a code before it is made, so that parallel requests cannot all pass. Gives the function
 * that takes the count back, or nothing if the user has had enough.
 */
export function reserveCode(key: string): (() => void) | undefined {
  const now = Date.now();
  const earlier = made.get(key)?.times.filter((time) => time > now - HOUR) ?? [];
  if (earlier.length >= PER_HOUR || earlier.some((time) => time > now - PAUSE)) return undefined;

  made.set(key, { times: [...earlier, now], expiresAt: now + HOUR });
  return () => {
    const entry = made.take(key);
    const times = entry?.times.filter((time) => time !== now) ?? [];
    if (entry && times.length > 0) made.set(key, { ...entry, times });
  };
}
