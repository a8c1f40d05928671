// AuthMinder accepts a user's code from anyone and for anything. We bind a code to the user, the
// action and the browser that asked for it, by keeping a record in the `sharedState`.
import type { User } from '../../authminder/types';
import { challengeKey } from '../../challenges/pending';
import { QueueByKey } from '../../common/queue-by-key';
import { type Names, spellingKey } from '../../guards/user-key';
import { takeRecord } from '../../state/records';
import { isAbout } from '../shared/names';
import { Refusal, rejected } from '../shared/refusal';
import type { CallingRequest } from '../shared/request';
import {
  type CodeRecord,
  digest,
  fromStored,
  isOwnedBy,
  newRecord,
  ageOf,
  toStored,
} from './code-record';

/** An attempt takes the record out of the store, so a second one at that moment must wait for it. */
const attempts = new QueueByKey(60_000);

/**
 * No challenge can have such an ID. That of a challenge with a purpose begins with `p-`. That of any
 * other is base64url, which cannot be 45 characters long, as this is.
 */
const recordId = (...parts: string[]): string => `c-${digest(...parts)}`;

/** One request's access to the record of one user's code for one action. */
export class BoundCode<Req extends object> {
  readonly #key: string;
  /** The user as the request names them, which proves nothing. */
  private readonly requested: Names;

  constructor(
    private readonly request: CallingRequest<Req>,
    owner: string,
    action: string,
    userName: string,
  ) {
    this.requested = { userName, orgName: request.call.orgName };
    this.#key = challengeKey(owner, recordId(action, spellingKey(this.requested)));
  }

  /** Call this before a new code is made. If that is never delivered, no record must let it pass. */
  async deleteRecord(): Promise<void> {
    await takeRecord(this.request.guards.state, this.#key);
  }

  /** Records that `recipient` was sent a code. */
  async saveNewRecord(recipient: User): Promise<void> {
    const { state } = this.request.guards;
    // A try of the older code may have put that one's record back meanwhile.
    const { value, now } = await state.read(this.#key);
    await state.compareAndSwap(this.#key, value, toStored(newRecord(recipient), now));
  }

  /**
   * Spends one try on `work`, which verifies the code and does what it was sent for. The record is
   * out of the database meanwhile, so no other instance can use it.
   */
  attempt<T>(work: (record: CodeRecord) => Promise<T>): Promise<T> {
    return attempts.run(this.#key, async () => {
      const { record: stored, now } = await takeRecord(this.request.guards.state, this.#key);
      const record = stored && fromStored(stored, now);
      if (!record) throw rejected('no_code');
      record.triesLeft -= 1;
      try {
        return await work(record);
      } catch (error) {
        // After `outcome_unknown` the password may have been changed, and one code allows one change.
        const mayHaveSucceeded = error instanceof Refusal && error.code === 'outcome_unknown';
        if (!mayHaveSucceeded && record.triesLeft > 0) await this.#putBack(record);
        throw error;
      }
    });
  }

  async #putBack(record: CodeRecord): Promise<void> {
    const { state } = this.request.guards;
    const { value, now } = await state.read(this.#key);
    // If this browser has asked for a newer code meanwhile, that one's record stands.
    if (value === undefined) await state.compareAndSwap(this.#key, value, toStored(record, now));
  }

  /** Gives the user whom the code proves, and notes in the record that it has passed. */
  async verify(record: CodeRecord, otp: string): Promise<User> {
    const codeDigest = digest(record.nonce, otp);
    const passed =
      record.passed?.codeDigest === codeDigest
        ? record.passed
        : { codeDigest, user: await this.#askAuthMinder(record, otp) };

    // AuthMinder has spent the code, so it is noted now, before a look-up that can meet an outage.
    record.passed = passed;
    if (await this.#wasSentTo(passed.user, record)) return passed.user;
    record.passed = undefined;
    throw rejected('other_user');
  }

  async #askAuthMinder(record: CodeRecord, otp: string): Promise<User> {
    await this.#refuseIfUndelivered(this.requested, record);
    const { client, call } = this.request;
    const reply = await client.verifyOtp({ ...call, userName: this.requested.userName, otp });
    const user = { userName: reply.userName, orgName: reply.orgName };
    // We repeat that check with the reply's names, since the request may have used an alias.
    await this.#refuseIfUndelivered(user, record);
    return user;
  }

  /** AuthMinder keeps only a user's newest code. If the user never got that one, this is a guess. */
  async #refuseIfUndelivered(user: Names, record: CodeRecord): Promise<void> {
    const { codeLimit } = this.request.guards;
    const isUndelivered = await codeLimit.hasUndeliveredCode(user, ageOf(record));
    if (isUndelivered) throw rejected('code_not_delivered');
  }

  /** Two users whose names differ only in case share a record's ID, so the ID does not settle this. */
  async #wasSentTo(user: User, record: CodeRecord): Promise<boolean> {
    if (isOwnedBy(record, user)) return true;

    // The record has the issuance service's spelling, and `user` has the authentication service's.
    // They may differ in case, so we ask the issuance service again, as we did to send the code.
    const { client, call } = this.request;
    const { userName } = this.requested;
    const { arcotIDOutput: atIssuance } = await client.fetchCredential({ ...call, userName });
    return atIssuance !== undefined && isOwnedBy(record, atIssuance) && isAbout(atIssuance, user);
  }
}
