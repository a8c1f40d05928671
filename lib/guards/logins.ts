// Ends a user's logins when their password changes, and lets one change of theirs be sent at a time.
import { setTimeout as sleep } from 'node:timers/promises';
import { unavailable } from '../common/unavailable';
import type { UnderWay } from '../common/under-way';
import { warn } from '../common/warnings';
import { randomId, Records } from '../state/records';
import type { SharedState } from '../state/shared-state';
import {
  asOf,
  CLOCK_TICK,
  ended,
  type Ending,
  EVERYTHING,
  type LoginRecord,
  loginStampOf,
  NOTHING,
  recordIdIn,
} from './login-record';
import { type Names, recordIdOf } from './user-key';

export interface ChangePlan {
  /** What the change ends if it is made. */
  ends: Ending;
  /** For a change that a login has asked for, such as a password change: that login's stamp. */
  loginStamp?: string;
  /** For a recovery: a time on the database's clock from before its code was sent, or its answers were checked. */
  provenAt?: number;
}

/** The login or the proofs on which a change rests have been ended, so it must not be sent. */
export class ProofHasEnded extends Error {}

/** A change for which one call may now be sent. End it with one of the last three methods. */
export interface OpenChange {
  /** Allows one more call. */
  extend(): Promise<void>;
  made(): Promise<void>;
  notMade(): Promise<void>;
  /** Ends the logins at once. AuthMinder may yet make the change, so it stays open until it lapses. */
  mayBeMade(): Promise<void>;
}

const LIFETIME = 30 * 86_400_000;
/** How long it may take to record that a change begins. The change stays open for that much longer. */
const TIME_TO_BEGIN = 2000;
/** The pause before we look at a record again, or repeat a write that has failed. */
const PAUSE = 100;

export class Logins {
  readonly #records: Records<LoginRecord>;
  /** For how long a change stays open if nobody closes it. By then we have given up on AuthMinder. */
  readonly #longestChange: number;

  constructor(
    state: SharedState,
    authMinderTimeout: number,
    private readonly underWay: UnderWay,
  ) {
    this.#records = new Records(state, 'logins:v1:', LIFETIME);
    this.#longestChange = TIME_TO_BEGIN + authMinderTimeout;
  }

  /** While a change is open, this waits for its outcome, so that a change that is refused ends no session. */
  async isCurrent(loginStamp: unknown): Promise<boolean> {
    const id = recordIdIn(loginStamp);
    if (!id) return false;
    return this.#waitingForChanges(async () => {
      const { record: stored, now } = await this.#records.read(id);
      const record = asOf(stored, now);
      if (loginStampOf(id, record) !== loginStamp) return false;
      return record.change ? 'wait' : true;
    });
  }

  async stampFor(user: Names): Promise<string> {
    const id = recordIdOf(user);
    return loginStampOf(id, (await this.#update(id, (record) => record)) as LoginRecord);
  }

  /**
   * The stamp for a login whose verification began at `startedAt`, a value of `performance.now()`.
   * Gives nothing if AuthMinder may have verified it with a password that has been replaced since.
   */
  async stampIfNotEnded(
    user: Names,
    startedAt: number,
    { isNewLogin }: { isNewLogin: boolean },
  ): Promise<string | undefined> {
    const id = recordIdOf(user);
    let loginStamp: string | undefined;
    // A slow reply of the database makes the verification look older than it is. That can refuse a
    // login that began just after an ending, so we measure up to three times.
    for (let tries = 0; tries < 3 && !loginStamp; tries++) {
      await this.#update(id, (record, now) => {
        const isRefused = record.change !== undefined || hasEndedSince(startedAt, record, now);
        loginStamp = isRefused ? undefined : loginStampOf(id, record);
        // Writing renews the record's lifetime, which a step-up has no need of.
        return loginStamp && isNewLogin ? record : undefined;
      });
    }
    return loginStamp;
  }

  /** The database's time, for a plan's `provenAt`. */
  async now(): Promise<number> {
    return (await this.#records.read('clock')).now;
  }

  /** Whether a proof from that time on the database's clock is void by now. */
  async haveProofsEnded(user: Names, provenAt: number): Promise<boolean> {
    const id = recordIdOf(user);
    let haveEnded = true;
    await this.#update(id, (record, now) => {
      haveEnded = hasProofEnded({ provenAt }, id, record, now);
      return undefined;
    });
    return haveEnded;
  }

  async end(user: Names, ending = EVERYTHING): Promise<void> {
    await this.#writeEnding(recordIdOf(user), ending);
  }

  /** For after a change, which no failure here can undo. */
  endWithoutFailing(user: Names, ending = EVERYTHING): Promise<void> {
    return this.#keepTrying(() => this.end(user, ending));
  }

  /** Suspends the user's logins, so that a change can be sent. Waits while another change is open. */
  async beginChange(user: Names, plan: ChangePlan): Promise<OpenChange> {
    const [id, changeId] = [recordIdOf(user), randomId()];
    const close = (ending: Ending): Promise<void> =>
      this.#keepTrying(() => this.#writeEnding(id, ending, changeId));
    try {
      await this.#waitingForChanges(async () => (await this.#hold(id, changeId, plan)) || 'wait');
    } catch (error) {
      // The write may have arrived, or may yet arrive, although we have had no reply.
      if (!(error instanceof ProofHasEnded)) void close(NOTHING);
      throw error;
    }
    return {
      extend: async () => {
        if (await this.#hold(id, changeId, plan, changeId)) return;
        throw unavailable('A change took too long, and has lost its turn.');
      },
      made: () => close(plan.ends),
      notMade: () => close(NOTHING),
      mayBeMade: () => this.endWithoutFailing(user, { ...plan.ends, logins: true }),
    };
  }

  /** Records that this change is open for one more call, provided that the open change is now `expectedId`, or none. */
  async #hold(
    id: string,
    changeId: string,
    plan: ChangePlan,
    expectedId?: string,
  ): Promise<boolean> {
    const startedAt = performance.now();
    let result = 'held' as 'held' | 'taken' | 'void';
    await this.#update(id, (record, now) => {
      if (hasProofEnded(plan, id, record, now)) result = 'void';
      else result = record.change?.id === expectedId ? 'held' : 'taken';
      if (result !== 'held') return undefined;
      const until = now + this.#longestChange;
      return { ...record, change: { id: changeId, until, keepsProofs: !plan.ends.proofs } };
    });
    if (result === 'void') throw new ProofHasEnded();
    if (result === 'taken') return false;
    if (performance.now() - startedAt < TIME_TO_BEGIN) return true;
    throw unavailable('The shared state took too long to record a change.');
  }

  /** Repeats `attempt` for as long as it meets an open change, but not for ever. */
  async #waitingForChanges(attempt: () => Promise<boolean | 'wait'>): Promise<boolean> {
    const deadline = performance.now() + 2 * this.#longestChange;
    while (performance.now() < deadline) {
      const result = await attempt();
      if (result !== 'wait') return result;
      await sleep(PAUSE);
    }
    throw unavailable("Other changes of this user's credentials are under way.");
  }

  /** Also closes that change. It always writes, so that a delayed write from `#hold` fails its compare-and-swap. */
  async #writeEnding(id: string, ending: Ending, changeId?: string): Promise<void> {
    await this.#update(id, (record, now) => {
      const change = record.change?.id === changeId ? undefined : record.change;
      // The time is rounded up, so that no login from before the ending can seem to be from after it.
      return { ...ended(record, ending, now + CLOCK_TICK), change };
    });
    // We wait that rounding out, so that a login which follows at once is not refused.
    await sleep(3 * CLOCK_TICK);
  }

  /** Waits for the first try only. If that fails, more follow in the background, and a shutdown waits for them. */
  #keepTrying(write: () => Promise<void>): Promise<void> {
    const deadline = performance.now() + this.#longestChange;
    const tryAgain = async (cause: unknown): Promise<void> => {
      if (performance.now() < deadline) return sleep(PAUSE).then(write).catch(tryAgain);
      const message = 'How a change has ended could not be written to "sharedState".';
      warn('ARCOTID_STATE_NOT_WRITTEN', message, { cause });
    };
    const firstTry = write();
    void this.underWay.track(firstTry.catch(tryAgain));
    return firstTry.catch(() => undefined);
  }

  /** If `change` gives nothing, the record is written only if it no longer stands as it is stored. */
  #update(
    id: string,
    change: (record: LoginRecord, now: number) => LoginRecord | undefined,
  ): Promise<LoginRecord | undefined> {
    return this.#records.update(id, (stored, now) => {
      const record = asOf(stored, now);
      return change(record, now) ?? (record === stored ? undefined : record);
    });
  }
}

function hasProofEnded(
  { loginStamp, provenAt }: Omit<ChangePlan, 'ends'>,
  id: string,
  record: LoginRecord,
  now: number,
): boolean {
  if (loginStamp !== undefined) return loginStamp !== loginStampOf(id, record);
  if (provenAt === undefined) return false;
  // If the clock has been put back, we cannot tell whether an ending came after the proofs.
  return provenAt > now || provenAt < (record.proofsEndedAt ?? 0);
}

/** `startedAt` is a value of `performance.now()`. Each span is measured on one clock, so no two clocks are compared. */
function hasEndedSince(startedAt: number, { endedAt }: LoginRecord, now: number): boolean {
  const timeSinceEnding = now - endedAt;
  const timeSinceStart = performance.now() - startedAt;
  return timeSinceEnding < timeSinceStart;
}
