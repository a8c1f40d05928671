// What stops someone who guesses at a user's codes. AuthMinder's own are short, and each new one lifts
// its lock. So we make every code longer by digits of our own, and count the wrong guesses ourselves.
import { randomInt } from 'node:crypto';
import { Records } from '../state/records';
import type { SharedState } from '../state/shared-state';
import { type Names, recordIdOf, spellingIdOf } from './user-key';

const SHORTEST_CODE = 8;
const FEWEST_OWN_DIGITS = 3;
/** In a row. NIST 800-63B allows no more. */
const MAX_WRONG = 100;
const YEAR = 365 * 86_400_000;

interface Guesses {
  /** By `spellingId`, since its last right code. They count together, but one user must not wipe another's. */
  wrong: Record<string, number>;
  /** On the database's clock. */
  lastWrongAt: number;
  /** Of the newest code that was delivered. Two users can share this record, so it says whose they are. */
  own?: { digits: string; sentTo: string };
}

/** A user as the guesses know her, without a name in clear. Two users can share `recordId`. */
export interface UserIds {
  recordId: string;
  spellingId: string;
}

export function idsOf(user: Names): UserIds {
  return { recordId: recordIdOf(user), spellingId: spellingIdOf(user) };
}

export function newOwnDigits(authMinderCode: string): string {
  const length = Math.max(FEWEST_OWN_DIGITS, SHORTEST_CODE - authMinderCode.length);
  return String(randomInt(10 ** length)).padStart(length, '0');
}

export class CodeGuesses {
  readonly #records: Records<Guesses>;

  constructor(state: SharedState) {
    this.#records = new Records(state, 'guesses:v1:', YEAR);
  }

  async isLocked(user: Names): Promise<boolean> {
    const { record, now } = await this.#records.read(recordIdOf(user));
    return hasTooMany(asOf(record, now));
  }

  /** Call this once a code has been delivered. Until then nobody knows its digits, so it cannot pass. */
  async keepOwnDigits(user: Names, digits: string): Promise<void> {
    const own = { digits, sentTo: spellingIdOf(user) };
    await this.#records.update(recordIdOf(user), (record, now) => ({ ...asOf(record, now), own }));
  }

  /**
   * Counts a guess as wrong before it is checked, so that neither parallel guesses nor a crash get one
   * for free. Gives the digits that it must end in, if there are any.
   */
  async count({
    recordId,
    spellingId,
  }: UserIds): Promise<'locked' | { ownDigits: string | undefined }> {
    const counted = await this.#records.update(recordId, (stored, now) => {
      const record = asOf(stored, now);
      if (hasTooMany(record)) return undefined;
      const wrong = { ...record.wrong, [spellingId]: (record.wrong[spellingId] ?? 0) + 1 };
      return { ...record, wrong, lastWrongAt: now };
    });
    if (!counted) return 'locked';
    const { own } = counted;
    return { ownDigits: own?.sentTo === spellingId ? own.digits : undefined };
  }

  async noteRightCode({ recordId, spellingId }: UserIds): Promise<void> {
    await this.#records.update(recordId, (record) => {
      const others = Object.entries(record?.wrong ?? {}).filter(([id]) => id !== spellingId);
      return record && { ...record, wrong: Object.fromEntries(others) };
    });
  }

  /** For the help desk. */
  async reset(user: Names): Promise<void> {
    await this.#records.update(recordIdOf(user), (record) => record && { ...record, wrong: {} });
  }
}

function hasTooMany({ wrong }: Guesses): boolean {
  return Object.values(wrong).reduce((sum, count) => sum + count, 0) >= MAX_WRONG;
}

/** A count is forgotten a year after its last guess. */
function asOf(stored: Guesses | undefined, now: number): Guesses {
  if (!stored) return { wrong: {}, lastWrongAt: 0 };
  return stored.lastWrongAt > now - YEAR ? stored : { ...stored, wrong: {} };
}
