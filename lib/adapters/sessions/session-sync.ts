// For express-session 1, @fastify/session 11 and koa-session 5 to 7, with a store on the server.
//
// What they do: each loads a copy of the session when a request starts, and saves that whole copy
// when the request ends.
//
// Without this file: a request that has waited for AuthMinder would undo whatever the browser's
// other requests did meanwhile, a logout included.
//
// What we do: the copy takes over the stored changes before it is used or saved again, and is never
// saved once the session has ended. "Sessions" in INTERNALS.md goes through one request in order.
import type { Session, StoredSession } from './stored-session';
import { withSessionLock } from './session-lock';

/** Each of the application's keys, with its value as JSON. Our own keys are left out. */
type Snapshot = Map<string, string>;

/** Where Passport keeps the user who is logged in. */
const LOGIN_KEY = 'passport';

const isOurKey = (key: string): boolean => key.startsWith('arcotid:');

/** Keeps one request's copy of a session in step with the store. */
export class SessionSync {
  /** Whether another request has ended the session, or changed who is logged in. */
  hasLoginChanged = false;
  /** The stored session at our last read or write. Absent before the first, and once it has ended. */
  lastSeen?: Session;

  /** The store and the copy at our last read. Comparing with them shows who has changed a key. */
  #storeAtLastRead?: Snapshot;
  #copyAtLastRead: Snapshot;
  /** Set for a moment after a write of ours: the copy's fingerprint, as it is now in the store. */
  #fingerprintJustWritten?: string;
  /** Set once the session has ended or its store has failed. Nothing is read or saved after that. */
  #isStopped = false;

  constructor(
    private readonly copy: Session,
    private readonly stored: StoredSession,
  ) {
    this.#copyAtLastRead = snapshotOf(copy);
    stored.interceptSaves((save) => this.#saveCopy(save));
  }

  /** Brings the copy up to date. */
  refresh(): Promise<void> {
    return this.#refreshAndThen(() => undefined);
  }

  /** Writes one of our keys into the session as it is stored now. Saving the copy could undo more. */
  updateKey(key: string, change: (storedValue: unknown) => object | undefined): Promise<void> {
    return this.#refreshAndThen(async (current) => {
      const value = change(current[key]);
      if (!value) return;
      this.lastSeen = { ...current, [key]: value };
      await this.stored.write(this.lastSeen);

      // The middleware renews the cookie only if `req.session` has changed, so we put our key into
      // the copy too. We skip that if the copy's other keys already differ from the store's: the
      // request that changed them, this one or another, renews the cookie anyway.
      const isCopyCurrent = changedKeys(snapshotOf(this.copy), snapshotOf(current)).length === 0;
      if (!isCopyCurrent) return;
      this.copyOurKeys();

      // The middleware will now want to save the copy. If the response follows at once, as that of
      // a challenge does, the store already holds all of it.
      this.#fingerprintJustWritten = fingerprintOf(this.copy);
      setImmediate(() => (this.#fingerprintJustWritten = undefined));
    });
  }

  /** Puts our own keys into the copy, as we last saw them in the store. */
  copyOurKeys(): void {
    for (const [key, value] of Object.entries(this.lastSeen ?? {})) {
      if (isOurKey(key)) this.copy[key] = value;
    }
  }

  /** Runs in place of the middleware's own `save`. */
  async #saveCopy(save: () => Promise<unknown>): Promise<void> {
    if (this.#fingerprintJustWritten === fingerprintOf(this.copy)) {
      this.stored.sendCookie?.();
      return;
    }
    await this.#refreshAndThen(() => {
      this.copyOurKeys();
      return save();
    });
  }

  /** Reads the store, updates the copy and runs `work`, unless the session has ended. */
  async #refreshAndThen(work: (current: Session) => unknown): Promise<void> {
    this.#fingerprintJustWritten = undefined;
    if (this.#isStopped) return;
    try {
      await withSessionLock(this.stored.id, async (hasTimedOut) => {
        const current = await this.stored.read();
        if (hasTimedOut()) return;
        if (!current) {
          this.#endSession();
          return;
        }
        this.#takeOverChanges(current);
        await work(current);
      });
    } catch (error) {
      // Otherwise the middleware would wait for the same store again, and then save an old copy.
      this.#stop();
      throw error;
    }
  }

  /**
   * Copies each key that another request has changed since our last read. If this request has
   * changed the same key, it keeps its own value, except that another request's login or logout
   * always wins.
   */
  #takeOverChanges(current: Session): void {
    const storeNow = snapshotOf(current);
    const changedByOthers = changedKeys(this.#storeAtLastRead ?? storeNow, storeNow);
    const changedHere = changedKeys(this.#copyAtLastRead, snapshotOf(this.copy));

    for (const key of changedByOthers) {
      if (key === LOGIN_KEY) this.hasLoginChanged = true;
      else if (changedHere.includes(key)) continue;
      if (storeNow.has(key)) this.copy[key] = current[key];
      else Reflect.deleteProperty(this.copy, key);
    }
    this.lastSeen = current;
    this.#storeAtLastRead = storeNow;
    this.#copyAtLastRead = snapshotOf(this.copy);
  }

  /** Empties the copy, so that a login cannot carry an ended session's data into a new one. */
  #endSession(): void {
    for (const key of Object.keys(dataOf(this.copy))) Reflect.deleteProperty(this.copy, key);
    this.lastSeen = undefined;
    this.hasLoginChanged = true;
    this.#stop();
  }

  #stop(): void {
    this.#isStopped = true;
    this.stored.withholdCookie?.();
  }
}

/** What would be stored, without the middleware's own `cookie` entry. */
function dataOf(session: Session): Session {
  const { cookie, ...data } = JSON.parse(JSON.stringify(session)) as Session;
  return data;
}

function snapshotOf(session: Session): Snapshot {
  const entries = Object.entries(dataOf(session)).filter(([key]) => !isOurKey(key));
  return new Map(entries.map(([key, value]) => [key, JSON.stringify(value)]));
}

function changedKeys(before: Snapshot, after: Snapshot): string[] {
  const keys = new Set([...before.keys(), ...after.keys()]);
  return [...keys].filter((key) => before.get(key) !== after.get(key));
}

/**
 * Changes whenever a save would store something new: the data, or the session's lifetime. The
 * lifetime is rounded to seconds, because express-session's drifts by a millisecond now and then.
 */
function fingerprintOf(session: Session): string {
  const { originalMaxAge = session.maxAge } = (session.cookie ?? {}) as Session;
  return JSON.stringify([dataOf(session), Math.round(Number(originalMaxAge) / 1000)]);
}
