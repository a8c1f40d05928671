// AuthMinder accepts a user's code from anyone and for anything. We bind a code to the user, the
// action and the browser that asked for it, by keeping a record in the strategy's challenge store.
import type { User } from '../../authminder/types';
import { type ChallengeStore, isLive } from '../../challenges/store';
import { ExpiringMap } from '../../common/expiring-map';
import { QueueByKey } from '../../common/queue-by-key';
import { type Names, spellingKey } from '../../guards/user-key';
import { isAbout } from '../shared/names';
import { Refusal, rejected } from '../shared/refusal';
import type { CallingRequest } from '../shared/request';
import {
  type CodeRecord,
  digest,
  fromStored,
  isOwnedBy,
  MAX_TRIES,
  newRecord,
  sentAt,
  toStored,
} from './code-record';

/** An attempt takes the record out of the store, so a second one at that moment must wait for it. */
const attempts = new QueueByKey(60_000);

/**
 * The tries that this process has seen, by the record's nonce. The record counts them too, but in a
 * cookie session an old cookie brings back an old record.
 */
const triesSeen = new ExpiringMap<{ count: number; expiresAt: number }>(Infinity);

/**
 * No challenge can have such an ID. That of a challenge with a purpose begins with `p-`. That of any
 * other is base64url, which cannot be 45 characters long, as this is.
 */
const recordId = (...parts: string[]): string => `c-${digest(...parts)}`;

/** The ID for a record that is written only for show, when no code was sent. */
const DECOY_ID = recordId('none');

/** Nothing if the route has no store, because it was given a client in place of a strategy. */
export function boundCodeOf<Req extends object>(
  request: CallingRequest<Req>,
  action: string,
  userName: string,
): BoundCode<Req> | undefined {
  const requested = { userName, orgName: request.call.orgName };
  return request.store && new BoundCode(request, request.store, action, requested);
}

/** One request's access to the record of one user's code for one action. */
export class BoundCode<Req extends object> {
  readonly #id: string;

  constructor(
    private readonly request: CallingRequest<Req>,
    private readonly store: ChallengeStore,
    action: string,
    /** The user as the request names them, which proves nothing. */
    private readonly requested: Names,
  ) {
    this.#id = recordId(action, spellingKey(requested));
  }

  /** Throws if the store does not work. A code that was sent without a record could never pass. */
  async checkStore(): Promise<void> {
    await this.store.take(this.request.req, DECOY_ID);
  }

  /** Call this before a new code is made. If that is never delivered, no record must let it pass. */
  async deleteRecord(): Promise<void> {
    await this.store.take(this.request.req, this.#id);
  }

  /**
   * Records that `recipient` was sent a code. If nobody was, it writes a decoy record. Otherwise the
   * response's Set-Cookie header would show whether the user exists. The response to a later wrong
   * guess still shows that, as docs/security.md says.
   */
  async saveNewRecord(recipient: User | undefined): Promise<void> {
    const id = recipient ? this.#id : DECOY_ID;
    await this.store.save(this.request.req, id, toStored(newRecord(recipient)));
  }

  /**
   * Spends one try on `work`, which verifies the code and does what it was sent for. The record is
   * out of the store meanwhile, so no other instance can use it.
   */
  attempt<T>(work: (record: CodeRecord) => Promise<T>): Promise<T> {
    return attempts.run(this.#id, async () => {
      const record = await this.#takeOneTry();
      try {
        const result = await work(record);
        markUsedUp(record);
        return result;
      } catch (error) {
        // After `outcome_unknown` the password may have been changed, and one code allows one change.
        const mayHaveSucceeded = error instanceof Refusal && error.code === 'outcome_unknown';
        if (mayHaveSucceeded || record.triesLeft === 0) markUsedUp(record);
        else await this.store.save(this.request.req, this.#id, toStored(record));
        throw error;
      }
    });
  }

  /** Takes the record out of the store, and counts one try. Refuses if there is none to spend. */
  async #takeOneTry(): Promise<CodeRecord> {
    const stored = await this.store.take(this.request.req, this.#id);
    if (!isLive(stored)) throw rejected('no_code');
    const record = fromStored(stored);

    const seen = triesSeen.get(record.nonce)?.count ?? 0;
    const hasTriesLeft = record.triesLeft > 0 && seen < MAX_TRIES;
    if (!hasTriesLeft) throw rejected('code_used_up');
    triesSeen.set(record.nonce, { count: seen + 1, expiresAt: record.expiresAt });
    record.triesLeft -= 1;
    return record;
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
    const age = Date.now() - sentAt(record);
    const isUndelivered = await this.request.codeLimit.hasUndeliveredCode(user, age);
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

/** From now on this process refuses the record, even if an old cookie brings it back. */
function markUsedUp({ nonce, expiresAt }: CodeRecord): void {
  triesSeen.set(nonce, { count: MAX_TRIES, expiresAt });
}
