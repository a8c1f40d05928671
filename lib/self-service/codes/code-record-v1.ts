// Reads the record of a code that release 0.1.0 has sent, so that it still passes after an upgrade.
import type { User } from '../../authminder/types';
import { idsOf } from '../../guards/code-guesses';
import { spellingKey } from '../../guards/user-key';
import { takeRecord } from '../../state/records';
import type { SharedState } from '../../state/shared-state';
import { type CodeBinding, type CodeRecord, digest } from './code-record';

/** The JSON in the record's `clientTxnId`. */
type Fields = [nonce: string, triesLeft: number, userDigest: string, passed?: [string, User]];

export async function takeVersion1Code(
  state: SharedState,
  { owner, action, requested }: CodeBinding,
): Promise<CodeRecord | undefined> {
  const key = `v1:${owner}:c-${digest(action, spellingKey(requested))}`;
  const { record } = await takeRecord(state, key);
  if (!record) return undefined;
  const [nonce, triesLeft, userDigest, passed] = JSON.parse(String(record.clientTxnId)) as Fields;
  if (triesLeft < 1) return undefined;

  return {
    sentTo: idsOf(requested),
    userDigest,
    triesLeft,
    expiresAt: Number(record.expiresAt),
    nonce,
    passed: passed && { codeDigest: passed[0], user: passed[1] },
    hasNoOwnDigits: true,
  };
}
