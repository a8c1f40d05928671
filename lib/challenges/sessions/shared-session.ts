import type { Keeper, Session } from './middleware';
import { inTurn } from './turns';

/** Each key's value as JSON. */
type Snapshot = Map<string, string | undefined>;

const isOurs = (key: string): boolean => key.startsWith('arcotid:');

/**
 * A request's copy of a stored session. Middleware saves such a copy whole, which would undo
 * whatever the browser's other requests did while this one waited for AuthMinder. So the copy takes
 * over their changes before it is used or saved again, and is never saved once the session has ended.
 */
export class SharedSession {
  /** Whether another request has ended the session, or changed who is logged in. */
  loginChanged = false;
  /** The stored session at our last read. */
  latest?: Session;
  #stored?: Snapshot;
  #own: Snapshot;
  #abandoned = false;

  constructor(
    private readonly copy: Session,
    private readonly keeper: Keeper,
  ) {
    this.#own = snapshot(copy);
    keeper.interceptSaves((save) =>
      this.withLatest(() => {
        this.adoptOurKeys();
        return save();
      }),
    );
  }

  /** Reads the session, brings the copy up to date and runs `work`, unless the session has ended. */
  async withLatest(work?: (latest: Session) => unknown): Promise<void> {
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

  /** Writes to the store alone: a change in the copy would make the middleware save all of it. */
  update(key: string, change: (stored: unknown) => object | undefined): Promise<void> {
    return this.withLatest((latest) => {
      const value = change(latest[key]);
      return value && this.keeper.write((this.latest = { ...latest, [key]: value }));
    });
  }

  adoptOurKeys(): void {
    for (const [key, value] of Object.entries(this.latest ?? {})) {
      if (isOurs(key)) this.copy[key] = value;
    }
  }

  /** Takes each key that has changed in the store since our last read, and not in the copy. */
  #adoptChanges(latest: Session): void {
    const [stored, own] = [snapshot(latest), snapshot(this.copy)];
    const before = this.#stored ?? stored;
    for (const key of new Set([...before.keys(), ...stored.keys()])) {
      if (isOurs(key) || stored.get(key) === before.get(key)) continue;
      if (key === 'passport') this.loginChanged = true;
      else if (own.get(key) !== this.#own.get(key)) continue;
      if (stored.has(key)) this.copy[key] = latest[key];
      else Reflect.deleteProperty(this.copy, key);
    }
    [this.latest, this.#stored, this.#own] = [latest, stored, snapshot(this.copy)];
  }

  #end(): void {
    for (const key of snapshot(this.copy).keys()) Reflect.deleteProperty(this.copy, key);
    this.latest = undefined;
    this.loginChanged = true;
    this.#abandon();
  }

  #abandon(): void {
    this.#abandoned = true;
    this.keeper.withholdCookie?.();
  }
}

function snapshot(session: Session): Snapshot {
  const { cookie, ...data } = JSON.parse(JSON.stringify(session)) as Session;
  return new Map(Object.entries(data).map(([key, value]) => [key, JSON.stringify(value)]));
}
