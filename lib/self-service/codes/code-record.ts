// What we keep about a code that has been sent, and how that is written into the `sharedState`.
import { createHash, randomBytes } from 'node:crypto';
import type { User } from '../../authminder/types';
import type { StateEntry } from '../../state/shared-state';

const LIFETIME = 600_000;
const MAX_TRIES = 5;

/**
 * A code is so short that it can be found from its digest by trying them all. So we store that digest
 * only after AuthMinder has accepted the code. From then on, whoever can read the record can find the code.
 */
export interface CodeRecord {
  /** Random. It identifies this record, and salts its digests. */
  nonce: string;
  triesLeft: number;
  /** Of the names that the issuance service gave for the user who was sent the code. */
  ownerDigest: string;
  /** AuthMinder accepts a code only once, so a later try is compared with this in its place. */
  passed?: { codeDigest: string; user: User };
  expiresAt: number;
}

/** The stored form is a promise to later releases, and must not change. */
type StoredFields = [
  nonce: string,
  triesLeft: number,
  ownerDigest: string,
  passed?: [codeDigest: string, user: User],
];

export function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
}

export function newRecord(owner: User): CodeRecord {
  const nonce = randomBytes(9).toString('base64url');
  const ownerDigest = digest(nonce, owner.userName, owner.orgName);
  const expiresAt = Date.now() + LIFETIME;
  return { nonce, triesLeft: MAX_TRIES, ownerDigest, expiresAt };
}

export function isOwnedBy(record: CodeRecord, { userName, orgName }: User): boolean {
  return record.ownerDigest === digest(record.nonce, userName, orgName);
}

export function ageOf(record: CodeRecord): number {
  return Date.now() - (record.expiresAt - LIFETIME);
}

/** `now` is the database's time, on whose clock the expiry is stored. */
export function toStored(record: CodeRecord, now: number): StateEntry {
  const { nonce, triesLeft, ownerDigest, passed, expiresAt } = record;
  const fields: StoredFields = [nonce, triesLeft, ownerDigest];
  if (passed) fields.push([passed.codeDigest, passed.user]);
  const ttl = Math.max(1, Math.ceil(expiresAt - Date.now()));
  const stored = { expiresAt: Math.round(now) + ttl, clientTxnId: JSON.stringify(fields) };
  return { value: JSON.stringify(stored), ttl };
}

/** Nothing if the code has expired, or has no try left. */
export function fromStored(stored: Record<string, unknown>, now: number): CodeRecord | undefined {
  const timeLeft = Number(stored.expiresAt) - now;
  if (!(timeLeft > 0)) return undefined;
  const [nonce, triesLeft, ownerDigest, storedPassed] = JSON.parse(
    String(stored.clientTxnId),
  ) as StoredFields;
  if (triesLeft < 1) return undefined;
  const passed = storedPassed && { codeDigest: storedPassed[0], user: storedPassed[1] };
  return { nonce, triesLeft, ownerDigest, passed, expiresAt: Date.now() + timeLeft };
}
