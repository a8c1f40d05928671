import { randomBytes } from 'node:crypto';
import { isObject } from '../common/objects';
import type { SharedState } from './shared-state';
import { unavailable } from '../common/unavailable';

/** A try fails only because another write has succeeded, so this many mean a fault or a flood. */
const MAX_TRIES = 50;

export function randomId(): string {
  return randomBytes(16).toString('base64url');
}

/**
 * One kind of JSON record in a `SharedState`, changed only by compare-and-swap. Each changed record
 * gets a random revision, so a write that arrives late, after another, finds a new value and does nothing.
 */
export class Records<T extends object> {
  /** `prefix` names the kind and the version of its format. `ttl` counts from each write. */
  constructor(
    private readonly state: SharedState,
    private readonly prefix: string,
    private readonly ttl: number,
  ) {}

  /** `now` is the database's time. */
  async read(id: string): Promise<{ record: T | undefined; now: number }> {
    const { value, now } = await this.state.read(this.prefix + id);
    return { record: parseRecord(value) as T | undefined, now };
  }

  /**
   * Writes what `change` makes of the record, and gives that. `change` runs again if another write came
   * first. It returns nothing to write nothing, or the same object to renew only the expiry.
   */
  async update(
    id: string,
    change: (record: T | undefined, now: number) => T | undefined,
  ): Promise<T | undefined> {
    const key = this.prefix + id;
    let lastTry: { value: string; record: T } | undefined;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const { value: stored, now } = await this.state.read(key);
      // A client that reconnects may repeat our write, and report a failure although the first
      // succeeded. If our value is stored, we are done.
      if (lastTry && lastTry.value === stored) return lastTry.record;

      const current = parseRecord(stored) as T | undefined;
      const record = change(current, now);
      if (!record) return undefined;
      // A renewal keeps the value, so that a user's parallel logins do not make each other try again.
      const isRenewal = stored !== undefined && record === current;
      const value = isRenewal ? stored : asciiJson({ ...record, revision: randomId() });
      if (await this.state.compareAndSwap(key, stored, { value, ttl: this.ttl })) return record;
      lastTry = isRenewal ? undefined : { value, record };
    }
    throw unavailable('A record in the shared state kept changing.');
  }
}

/** Reads a record and deletes it. Of all who try at once, only one gets it. `now` is the database's time. */
export async function takeRecord(
  state: SharedState,
  key: string,
): Promise<{ record: Record<string, unknown> | undefined; now: number }> {
  const { value, now } = await state.read(key);
  const isTaken = value !== undefined && (await state.compareAndSwap(key, value, undefined));
  return { record: isTaken ? parseRecord(value) : undefined, now };
}

/** Every record is stored in this form, because a database's encoding may lack some of the letters in a name. */
export function asciiJson(record: object): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(record).replace(/[^ -~]/g, escape);
}

/** A damaged value counts as a lost one. */
function parseRecord(value: string | undefined): Record<string, unknown> | undefined {
  try {
    const parsed: unknown = value && JSON.parse(value);
    return isObject(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}
