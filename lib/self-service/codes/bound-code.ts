// Ties a code to the user, the action and the browser that asked, through the strategy's store.
// Five digits can be worked out from any digest of them, so the record holds none until the code has
// passed. From then on, whoever can read the record can find the code.
import { createHash, randomBytes } from 'node:crypto';
import type { User } from '../../authminder/types';
import { ExpiringMap } from '../../common/expiring-map';
import { type ChallengeStore, isLive } from '../../challenges/store';
import { sameName } from '../../web/call-options';
import { hasUndeliveredCode } from './code-limit';
import { type Names, spellingKey } from '../shared/names';
import { oneAtATime } from '../../common/queue-by-key';
import { Refusal } from '../shared/refusal';

const LIFETIME = 600_000;
const TRIES = 5;

/** Stored as JSON in `clientTxnId`, which an application's own store is sure to keep. */
type State = [
  nonce: string,
  triesLeft: number,
  /** A digest of the names that AuthMinder gave when the code was made. */
  owner: string,
  /** Once the code has passed: its digest, and the user whom it proved. */
  passed?: [code: string, user: User],
];

/** The tries that this process has seen, since an old session cookie brings an old record back. */
const triesSeen = new ExpiringMap<{ count: number; expiresAt: number }>(Infinity);

const digest = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

/** No challenge has such an ID: base64 never has 45 characters, and a purpose's begins with `p-`. */
const idOf = (...parts: string[]): string => `c-${digest(...parts)}`;

/** Stands in for the record of a code that was not sent. Nothing ever looks for it. */
const DECOY = idOf('none');

/** One request's view of the record of one code. `asked` is the user as the request names them. */
export class BoundCode {
  readonly #id: string;

  constructor(
    private readonly req: object,
    private readonly store: ChallengeStore,
    action: string,
    private readonly asked: Names,
    /** Asks the issuance service how it spells that user's names. */
    private readonly namesAtIssuance: () => Promise<User | undefined>,
  ) {
    this.#id = idOf(action, spellingKey(asked));
  }

  /**
   * `send` gives the user to whom a code was delivered, if any. The store is tried first, and is
   * written either way, so that this response sets a cookie for any name. A later wrong guess sets
   * one only if a code was sent.
   */
  async issue(send: (voidOld: () => Promise<unknown>) => Promise<User | undefined>): Promise<void> {
    await this.store.take(this.req, DECOY);
    const user = await send(() => this.store.take(this.req, this.#id));
    const nonce = randomBytes(9).toString('base64url');
    const state: State = [nonce, TRIES, digest(nonce, user?.userName, user?.orgName)];
    await this.#save(user ? this.#id : DECOY, state, Date.now() + LIFETIME);
  }

  /**
   * Spends a try on `work`, or refuses. The record is out of the store meanwhile, so no other
   * instance can use it, and it returns only if the step has failed and tries are left.
   */
  attempt<T>(work: (check: Check) => Promise<T>): Promise<T> {
    return oneAtATime(this.#id, async () => {
      const pending = await this.store.take(this.req, this.#id);
      if (!isLive(pending)) throw new Refusal('rejected');
      const { expiresAt } = pending;
      const state = JSON.parse(pending.clientTxnId) as State;
      const [nonce, tries] = state;
      const count = (triesSeen.get(nonce)?.count ?? 0) + 1;
      if (count > TRIES || !(tries > 0)) throw new Refusal('rejected');
      triesSeen.set(nonce, { count, expiresAt });

      let mayTryAgain = false;
      try {
        return await work(this.#checkFor(state, expiresAt - LIFETIME));
      } catch (error) {
        const mayHaveSucceeded = error instanceof Refusal && error.code === 'outcome_unknown';
        mayTryAgain = tries > 1 && !mayHaveSucceeded;
        throw error;
      } finally {
        const [, , ...rest] = state;
        if (mayTryAgain) await this.#save(this.#id, [nonce, tries - 1, ...rest], expiresAt);
        else triesSeen.set(nonce, { count: TRIES, expiresAt });
      }
    });
  }

  /** AuthMinder takes a code once, so the record remembers that it has passed. */
  #checkFor(state: State, sentAt: number): Check {
    const [nonce, , owner, passed] = state;
    return async (otp, verify) => {
      if (passed?.[0] === digest(nonce, otp)) return passed[1];
      if (hasUndeliveredCode(this.asked, sentAt)) throw new Refusal('rejected');
      const { userName, orgName } = await verify();
      const matches = (user: User): boolean => digest(nonce, user.userName, user.orgName) === owner;
      let isOwner = matches({ userName, orgName });
      if (!isOwner) {
        // The record has the issuance service's spelling, which may differ in case.
        const named = await this.namesAtIssuance();
        isOwner =
          named !== undefined &&
          matches(named) &&
          sameName(named.userName, userName) &&
          sameName(named.orgName, orgName);
      }
      // Again by AuthMinder's names, in case the request's is an alias.
      if (!isOwner || hasUndeliveredCode({ userName, orgName }, sentAt)) {
        throw new Refusal('rejected');
      }
      state[3] = [digest(nonce, otp), { userName, orgName }];
      return { userName, orgName };
    };
  }

  #save(id: string, state: State, expiresAt: number): Promise<void> {
    return this.store.save(this.req, id, { expiresAt, clientTxnId: JSON.stringify(state) });
  }
}

/** Gives the user whom the code proves. `verify` asks AuthMinder. */
export type Check = (otp: string, verify: () => Promise<User>) => Promise<User>;
