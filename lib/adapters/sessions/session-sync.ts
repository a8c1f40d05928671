import type { Keeper, Session } from './stored-session';
import { inTurn } from './store-queue';

/** Each of the application's keys, with its value as JSON. */
type Snapshot = Map<string, string>;

const isOurs = (key: string): boolean => key.startsWith('arcotid:');

/**
 * A request's copy of a stored session. Middleware saves such a copy whole, which would undo
 * whatever the browser's other requests did while this one waited for AuthMinder. So the copy takes
 * over their changes before it is used or saved again, and is never saved once the session has ended.
 */
export class SharedSession {
  /** Whether another request has ended the session, or changed who is logged in. */
  loginChanged = false;
  /** The stored session at our last read or write. */
  latest?: Session;
  #stored?: Snapshot;
  #own: Snapshot;
  /** The copy as we have just written it. While it stays so, a save has nothing to add. */
  #justWritten?: string;
  #abandoned = false;

  constructor(
    private readonly copy: Session,
    private readonly keeper: Keeper,
  ) {
    this.#own = snapshot(copy);
    keeper.interceptSaves(async (save) => {
      if (this.#justWritten === fingerprint(copy)) return keeper.sendCookie?.();
      await this.withLatest(() => {
        this.adoptOurKeys();
        return save();
      });
    });
  }

  /** Reads the session, brings the copy up to date and runs `work`, unless the session has ended. */
  async withLatest(work?: (latest: Session) => unknown): Promise<void> {
    this.#justWritten = undefined;
    if (this.#abandoned) return;
    try {
      await inTurn(this.keeper.id, async (isLate) => {
        const latest = await this.keeper.read();
        if (isLate()) return;
        if (latest) {
          this.#adoptChanges(latest);
          await work?.(latest);
        } else this.#end();
      });
    } catch (error) {
      // The middleware would wait for the same store again, and then save an old copy.
      this.#abandon();
      throw error;
    }
  }

  /** Writes one key into the stored session, rather than saving the copy, which may be old. */
  update(key: string, change: (stored: unknown) => object | undefined): Promise<void> {
    return this.withLatest(async (latest) => {
      const value = change(latest[key]);
      if (!value) return;
      await this.keeper.write((this.latest = { ...latest, [key]: value }));
      // A changed copy makes the middleware renew its cookie, as after any write. If the two differ,
      // this request or another has written already, and that has renewed it.
      if (differences(snapshot(this.copy), snapshot(latest)).length > 0) return;
      this.adoptOurKeys();
      this.#justWritten = fingerprint(this.copy);
      setImmediate(() => (this.#justWritten = undefined));
    });
  }

  adoptOurKeys(): void {
    for (const [key, value] of Object.entries(this.latest ?? {})) {
      if (isOurs(key)) this.copy[key] = value;
    }
  }

  /** Takes each key that has changed in the store since our last read, and not in the copy. */
  #adoptChanges(latest: Session): void {
    const stored = snapshot(latest);
    const changedHere = differences(this.#own, snapshot(this.copy));
    for (const key of differences(this.#stored ?? stored, stored)) {
      if (key === 'passport') this.loginChanged = true;
      else if (changedHere.includes(key)) continue;
      if (stored.has(key)) this.copy[key] = latest[key];
      else Reflect.deleteProperty(this.copy, key);
    }
    [this.latest, this.#stored, this.#own] = [latest, stored, snapshot(this.copy)];
  }

  #end(): void {
    for (const key of Object.keys(dataOf(this.copy))) Reflect.deleteProperty(this.copy, key);
    this.latest = undefined;
    this.loginChanged = true;
    this.#abandon();
  }

  #abandon(): void {
    this.#abandoned = true;
    this.keeper.withholdCookie?.();
  }
}

function dataOf(session: Session): Session {
  const { cookie, ...data } = JSON.parse(JSON.stringify(session)) as Session;
  return data;
}

function snapshot(session: Session): Snapshot {
  const entries = Object.entries(dataOf(session)).filter(([key]) => !isOurs(key));
  return new Map(entries.map(([key, value]) => [key, JSON.stringify(value)]));
}

function differences(one: Snapshot, other: Snapshot): string[] {
  const keys = new Set([...one.keys(), ...other.keys()]);
  return [...keys].filter((key) => one.get(key) !== other.get(key));
}

/** The data and the lifetime in seconds, since express-session's milliseconds drift. */
function fingerprint(session: Session): string {
  const { originalMaxAge = session.maxAge } = (session.cookie ?? {}) as Session;
  return JSON.stringify([dataOf(session), Math.round(Number(originalMaxAge) / 1000)]);
}
