// What the shared state holds of one user's logins, and what can be told from it. All times are on
// the database's clock.
import { randomId } from '../state/records';

export interface LoginRecord {
  /** Random. The user's current logins all carry it, so a new one ends them. */
  stamp: string;
  /** When the stamp was last replaced. */
  endedAt: number;
  /** A code that was sent before this time is void, and so is a recovery whose answers were checked before it. */
  proofsEndedAt?: number;
  /** A change that AuthMinder may be making. Meanwhile nobody gets a stamp, and `isCurrent` waits. */
  change?: { id: string; until: number; keepsProofs?: boolean };
}

/** What an ending makes void: the user's logins, and the proofs of recoveries that are under way. */
export interface Ending {
  logins: boolean;
  proofs: boolean;
}

export const EVERYTHING: Ending = { logins: true, proofs: true };
export const NOTHING: Ending = { logins: false, proofs: false };

/** In milliseconds. A database's clock may count only whole ones. */
export const CLOCK_TICK = 1;

/** `1.<ID of the user's record>.<that record's stamp>`, where 1 is the format's version. */
const LOGIN_STAMP = /^1\.([\w-]{43})\.[\w-]{22}$/;

export function loginStampOf(id: string, { stamp }: LoginRecord): string {
  return `1.${id}.${stamp}`;
}

export function recordIdIn(loginStamp: unknown): string | undefined {
  return typeof loginStamp === 'string' ? LOGIN_STAMP.exec(loginStamp)?.[1] : undefined;
}

/** The record as it stands now. A lost one gets a new stamp, and a change that has lapsed counts as made. */
export function asOf(stored: LoginRecord | undefined, now: number): LoginRecord {
  if (!stored?.stamp) return { stamp: randomId(), endedAt: 0 };
  const { change, ...closed } = stored;
  if (!change || change.until > now) return notDatedAhead(stored, now + CLOCK_TICK);
  return ended(closed, { logins: true, proofs: !change.keepsProofs }, change.until);
}

/** After the clock has been put back, an ending would refuse every login until it came round again. So it is dated anew. */
function notDatedAhead(record: LoginRecord, latest: number): LoginRecord {
  const { endedAt, proofsEndedAt = 0 } = record;
  if (Math.max(endedAt, proofsEndedAt) <= latest) return record;
  return {
    ...record,
    endedAt: Math.min(endedAt, latest),
    proofsEndedAt: Math.min(proofsEndedAt, latest),
  };
}

export function ended(record: LoginRecord, ending: Ending, time: number): LoginRecord {
  return {
    ...record,
    ...(ending.logins && { stamp: randomId(), endedAt: time }),
    ...(ending.proofs && { proofsEndedAt: time }),
  };
}
