// Ends a user's logins when their password changes. INTERNALS.md has the invariants.
import { setTimeout as sleep } from 'node:timers/promises';
import type { UnderWay } from '../common/under-way';
import { warn } from '../common/warnings';
import { randomId, Records } from '../state/records';
import type { SharedState } from '../state/shared-state';
import { unavailable } from '../common/unavailable';
import { type Names, recordIdOf } from './user-key';

/** All times are on the database's clock. */
interface LoginRecord {
  /** Random. The user's current logins all carry it, so a new one ends them. */
  stamp: string;
  /** When the stamp was last replaced. */
  endedAt: number;
  /** A change of password that AuthMinder may be making. Meanwhile nobody gets a stamp, and `isCurrent` waits. */
  change?: { id: string; until: number };
}

/** A change that may now be sent. Call one method, when its outcome is known or has been given up. */
export interface OpenChange {
  /** Ends the logins at once. AuthMinder may yet make the change, so it stays open until it lapses. */
  mayBeMade(): Promise<void>;
  made(): Promise<void>;
  notMade(): Promise<void>;
}

const LIFETIME = 30 * 86_400_000;
/** `1.<ID of the user's record>.<that record's stamp>`, where 1 is the format's version. */
const LOGIN_STAMP = /^1\.([\w-]{43})\.[\w-]{22}$/;
/** How long it may take to record that a change begins. The change stays open for that much longer. */
const TIME_TO_BEGIN = 2000;
/** The pause before we look at a record again, or repeat a write that has failed. */
const PAUSE = 100;
/** A database's clock may count only whole milliseconds. */
const CLOCK_TICK = 1;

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
    const id = typeof loginStamp === 'string' && LOGIN_STAMP.exec(loginStamp)?.[1];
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
      await this.#records.update(id, (stored, now) => {
        const record = asOf(stored, now);
        const isRefused = record.change !== undefined || hasEndedSince(startedAt, record, now);
        loginStamp = isRefused ? undefined : loginStampOf(id, record);
        // Writing renews the record's lifetime, which a step-up has no need of.
        return !isRefused && (isNewLogin || record !== stored) ? record : undefined;
      });
    }
    return loginStamp;
  }

  async end(user: Names): Promise<void> {
    await this.#update(recordIdOf(user), ended);
    await untilNextTick();
  }

  /** For after a change, which no failure here can undo. */
  endWithoutFailing(user: Names): Promise<void> {
    return this.#keepTrying(() => this.end(user));
  }

  /**
   * Suspends the user's logins, so that a change can be sent. Waits while another change is open. If the
   * change rests on a login, give its stamp: if that login has been ended, the result is nothing.
   */
  async beginChange(user: Names, loginStamp?: string): Promise<OpenChange | undefined> {
    const [id, changeId] = [recordIdOf(user), randomId()];
    const close = (wasMade: boolean): Promise<void> =>
      this.#keepTrying(() => this.#closeChange(id, changeId, wasMade));
    try {
      if (!(await this.#openChange(id, changeId, loginStamp))) return undefined;
    } catch (error) {
      // The write may have arrived, or may yet arrive, although we have had no reply.
      void close(false);
      throw error;
    }
    return {
      made: () => close(true),
      notMade: () => close(false),
      mayBeMade: () => this.endWithoutFailing(user),
    };
  }

  #openChange(id: string, changeId: string, loginStamp?: string): Promise<boolean> {
    return this.#waitingForChanges(async () => {
      const startedAt = performance.now();
      let obstacle: 'ended' | 'another change' | undefined;
      await this.#update(id, (record, now) => {
        const isEnded = loginStamp !== undefined && loginStamp !== loginStampOf(id, record);
        obstacle = isEnded ? 'ended' : record.change && 'another change';
        if (obstacle) return undefined;
        return { ...record, change: { id: changeId, until: now + this.#longestChange } };
      });
      if (obstacle) return obstacle === 'ended' ? false : 'wait';
      if (performance.now() - startedAt < TIME_TO_BEGIN) return true;
      throw unavailable('The shared state took too long to record a change of password.');
    });
  }

  /** Repeats `attempt` for as long as it meets an open change, but not for ever. */
  async #waitingForChanges(attempt: () => Promise<boolean | 'wait'>): Promise<boolean> {
    const deadline = performance.now() + 2 * this.#longestChange;
    while (performance.now() < deadline) {
      const result = await attempt();
      if (result !== 'wait') return result;
      await sleep(PAUSE);
    }
    throw unavailable("Other changes of this user's password are under way.");
  }

  /** Always writes, so that a delayed write from `#openChange` fails its compare-and-swap. */
  async #closeChange(id: string, changeId: string, wasMade: boolean): Promise<void> {
    await this.#update(id, (record, now) => {
      const change = record.change?.id === changeId ? undefined : record.change;
      return { ...(wasMade ? ended(record, now) : record), change };
    });
    await untilNextTick();
  }

  /** Waits for the first try only. If that fails, more follow in the background, and a shutdown waits for them. */
  #keepTrying(write: () => Promise<void>): Promise<void> {
    const deadline = performance.now() + this.#longestChange;
    const tryAgain = async (cause: unknown): Promise<void> => {
      if (performance.now() < deadline) return sleep(PAUSE).then(write).catch(tryAgain);
      const message = 'How a change of password has ended could not be written to "sharedState".';
      warn('ARCOTID_STATE_NOT_WRITTEN', message, { cause });
    };
    const firstTry = write();
    void this.underWay.track(firstTry.catch(tryAgain));
    return firstTry.catch(() => undefined);
  }

  #update(
    id: string,
    change: (record: LoginRecord, now: number) => LoginRecord | undefined,
  ): Promise<LoginRecord | undefined> {
    return this.#records.update(id, (stored, now) => change(asOf(stored, now), now));
  }
}

/** The record as it stands now. A lost one gets a new stamp, and a change that has lapsed counts as made. */
function asOf(stored: LoginRecord | undefined, now: number): LoginRecord {
  if (!stored?.stamp) return { stamp: randomId(), endedAt: 0 };
  const { change } = stored;
  return change && change.until <= now ? { stamp: randomId(), endedAt: change.until } : stored;
}

/** `startedAt` is a value of `performance.now()`. Each span is measured on one clock, so no two clocks are compared. */
function hasEndedSince(startedAt: number, { endedAt }: LoginRecord, now: number): boolean {
  const timeSinceEnding = now - endedAt;
  const timeSinceStart = performance.now() - startedAt;
  return timeSinceEnding < timeSinceStart;
}

/** The time is rounded up, so that no login from before the ending can seem to be from after it. */
function ended(record: LoginRecord, now: number): LoginRecord {
  return { ...record, stamp: randomId(), endedAt: now + CLOCK_TICK };
}

/** Waits out that rounding, so that a login which follows at once is not refused. */
function untilNextTick(): Promise<void> {
  return sleep(3 * CLOCK_TICK);
}

function loginStampOf(id: string, { stamp }: LoginRecord): string {
  return `1.${id}.${stamp}`;
}
