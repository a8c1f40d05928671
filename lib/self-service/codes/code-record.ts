// What we keep about a code that has been sent, and how that is written into the challenge store.
import { createHash, randomBytes } from 'node:crypto';
import type { User } from '../../authminder/types';
import type { PendingChallenge } from '../../challenges/store';

const LIFETIME = 600_000;
/** Anyone can have a decoy written, for any name, and nothing ever reads it. */
const DECOY_LIFETIME = 1000;
export const MAX_TRIES = 5;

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

/** Without an owner, it is a decoy: a record of the same size, which no user can match. */
export function newRecord(owner: User | undefined): CodeRecord {
  const nonce = randomBytes(9).toString('base64url');
  const ownerDigest = digest(nonce, owner?.userName, owner?.orgName);
  const expiresAt = Date.now() + (owner ? LIFETIME : DECOY_LIFETIME);
  return { nonce, triesLeft: MAX_TRIES, ownerDigest, expiresAt };
}

export function isOwnedBy(record: CodeRecord, { userName, orgName }: User): boolean {
  return record.ownerDigest === digest(record.nonce, userName, orgName);
}

export function sentAt(record: CodeRecord): number {
  return record.expiresAt - LIFETIME;
}

/** An application's own store may keep only the fields that it knows, so all goes into `clientTxnId`. */
export function toStored(record: CodeRecord): PendingChallenge {
  const { nonce, triesLeft, ownerDigest, passed, expiresAt } = record;
  const fields: StoredFields = [nonce, triesLeft, ownerDigest];
  if (passed) fields.push([passed.codeDigest, passed.user]);
  return { expiresAt, clientTxnId: JSON.stringify(fields) };
}

export function fromStored({ expiresAt, clientTxnId }: PendingChallenge): CodeRecord {
  const [nonce, triesLeft, ownerDigest, storedPassed] = JSON.parse(clientTxnId) as StoredFields;
  const passed = storedPassed && { codeDigest: storedPassed[0], user: storedPassed[1] };
  return { nonce, triesLeft, ownerDigest, passed, expiresAt };
}
