import { isAbout } from '../../authminder/names';
import type { User } from '../../authminder/types';
import { QueueByKey } from '../../common/queue-by-key';
import { Refusal, refuseIfRejected, rejected } from '../shared/refusal';
import type { CallingRequest } from '../shared/request';
import {
  CODE_LIFETIME,
  type CodeBinding,
  type CodeRecord,
  digest,
  keyOf,
  putCodeBack,
  takeCode,
  userDigestOf,
} from './code-record';
import { takeVersion1Code } from './code-record-v1';

/** An attempt takes the record out of the database, so a second one at that moment must wait for it. */
const attempts = new QueueByKey(60_000);

/**
 * Spends one try on the code, and runs `work` for the user whom it proves. If `work` fails, as it does
 * for a password that is refused, the code keeps its other tries.
 */
export function withCheckedCode<Req extends object, T>(
  request: CallingRequest<Req>,
  binding: CodeBinding,
  otp: string,
  work: (user: User, sentAt: number) => Promise<T>,
): Promise<T> {
  const { state } = request.guards;
  return attempts.run(keyOf(binding), async () => {
    const { record: current, now } = await takeCode(state, binding);
    const record = current ?? (await takeVersion1Code(state, binding));
    if (!record || !(record.expiresAt > now)) throw rejected('no_code');
    record.triesLeft -= 1;
    try {
      const user = await check(request, { ...binding.requested, otp }, record);
      return await work(user, record.expiresAt - CODE_LIFETIME);
    } catch (error) {
      // After `outcome_unknown` the password may have been changed, and one code allows one change.
      // After `logins_ended` the code is void, like any proof from before an ending.
      const isUsedUp =
        error instanceof Refusal && ['outcome_unknown', 'logins_ended'].includes(error.code);
      if (!isUsedUp && record.triesLeft > 0) await putCodeBack(state, binding, record, now);
      throw error;
    }
  });
}

/** Gives the user whom the code proves, and notes in the record that it has passed. */
async function check<Req extends object>(
  request: CallingRequest<Req>,
  { otp, ...requested }: User & { otp: string },
  record: CodeRecord,
): Promise<User> {
  const { codeGuesses } = request.guards;
  const guess = await codeGuesses.count(record.sentTo);
  if (guess === 'locked') throw rejected('code_lock');

  const codeDigest = digest(record.nonce, otp);
  if (record.passed?.codeDigest !== codeDigest) {
    // Our own digits come first, so that a stranger's guesses do not lock her code at AuthMinder.
    const theirs = withoutOwnDigits(otp, guess.ownDigits, record);
    if (!theirs) throw rejected('wrong_code');
    const { userName, orgName } = await request.client
      .verifyOtp({ ...request.call, ...requested, otp: theirs })
      .catch(refuseIfRejected);
    // AuthMinder has spent the code, so it is noted now, before anything that can meet an outage.
    record.passed = { codeDigest, user: { userName, orgName } };
  }
  if (!(await wasSentTo(request, requested, record, record.passed.user))) {
    record.passed = undefined;
    throw rejected('other_user');
  }
  await codeGuesses.noteRightCode(record.sentTo);
  return record.passed.user;
}

/** AuthMinder's part of the code, or nothing unless it ends in our digits. */
function withoutOwnDigits(
  otp: string,
  ownDigits: string | undefined,
  record: CodeRecord,
): string | undefined {
  if (ownDigits === undefined) return record.hasNoOwnDigits ? otp : undefined;
  return otp.endsWith(ownDigits) ? otp.slice(0, -ownDigits.length) : undefined;
}

/** Two users whose names differ only in case share a record's key, so the key does not settle this. */
async function wasSentTo<Req extends object>(
  { client, call }: CallingRequest<Req>,
  requested: User,
  { nonce, userDigest }: CodeRecord,
  proven: User,
): Promise<boolean> {
  if (userDigestOf(nonce, proven) === userDigest) return true;

  // The record has the issuance service's spelling, and `proven` has the authentication service's.
  // They may differ in case, so we ask the issuance service again, as we did to send the code.
  const { arcotIDOutput: atIssuance } = await client
    .fetchCredential({ ...call, ...requested })
    .catch(refuseIfRejected);
  return (
    atIssuance !== undefined &&
    userDigestOf(nonce, atIssuance) === userDigest &&
    isAbout(atIssuance, proven)
  );
}
