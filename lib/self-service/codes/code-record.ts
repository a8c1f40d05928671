// AuthMinder accepts a user's code from anyone and for anything. We bind a code to the user, the action
// and the browser that asked for it, by keeping a record under a key that names all three.
import { createHash } from 'node:crypto';
import type { User } from '../../authminder/types';
import { idsOf, type UserIds } from '../../guards/code-guesses';
import { spellingKey } from '../../guards/user-key';
import { asciiJson, randomId, takeRecord } from '../../state/records';
import type { SharedState } from '../../state/shared-state';

export const CODE_LIFETIME = 600_000;
const MAX_TRIES = 5;

/** Plain JSON. Its times are on the database's clock. */
export interface CodeRecord {
  sentTo: UserIds;
  /** Of her exact names, as the issuance service gives them. */
  userDigest: string;
  triesLeft: number;
  expiresAt: number;
  /** Random. It salts both digests. */
  nonce: string;
  /**
   * AuthMinder accepts a code only once, so a later try is compared with this in its place. A code can be
   * found from its digest by trying them all, so we store the digest only after AuthMinder has spent it.
   */
  passed?: { codeDigest: string; user: User };
  /** For a code that release 0.1.0 has sent. */
  hasNoOwnDigits?: true;
}

/** Whose record of which code. `requested` is the user as the request names them, which proves nothing. */
export interface CodeBinding {
  owner: string;
  action: string;
  requested: User;
}

export function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
}

export function userDigestOf(nonce: string, { userName, orgName }: User): string {
  return digest(nonce, userName, orgName);
}

export function keyOf({ owner, action, requested }: CodeBinding): string {
  return `code:v2:${owner}:${digest(action, spellingKey(requested))}`;
}

/** Replaces the record of an earlier code. */
export async function saveNewCode(
  state: SharedState,
  binding: CodeBinding,
  user: User,
): Promise<void> {
  const key = keyOf(binding);
  const nonce = randomId();
  const { value: earlier, now } = await state.read(key);
  const expiresAt = Math.floor(now) + CODE_LIFETIME;
  const record: CodeRecord = {
    sentTo: idsOf(user),
    userDigest: userDigestOf(nonce, user),
    triesLeft: MAX_TRIES,
    expiresAt,
    nonce,
  };
  await state.compareAndSwap(key, earlier, { value: asciiJson(record), ttl: CODE_LIFETIME });
}

/** Takes the record out of the database, so that no other instance can use it. `now` is the database's time. */
export async function takeCode(
  state: SharedState,
  binding: CodeBinding,
): Promise<{ record: CodeRecord | undefined; now: number }> {
  const { record, now } = await takeRecord(state, keyOf(binding));
  return { record: record as CodeRecord | undefined, now };
}

/** If this browser has asked for a newer code meanwhile, that one's record stands. */
export async function putCodeBack(
  state: SharedState,
  binding: CodeBinding,
  record: CodeRecord,
  takenAt: number,
): Promise<void> {
  const entry = { value: asciiJson(record), ttl: Math.ceil(record.expiresAt - takenAt) };
  await state.compareAndSwap(keyOf(binding), undefined, entry);
}
