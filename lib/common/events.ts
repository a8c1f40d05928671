// Publishes the events for audit logs and metrics, on `node:diagnostics_channel`.
import { type Channel, channel } from 'node:diagnostics_channel';
import { withoutUndefined } from './objects';

/** AuthMinder's own account of a transaction. */
export interface Codes {
  transactionID?: string;
  responseCode?: number;
  reasonCode?: number;
}

/** What every event has. None holds a request, a reply or anything else that could carry a secret. */
export interface Transaction extends Codes {
  /** Milliseconds. */
  duration: number;
  clientTxnId?: string;
}

const CHANNELS = {
  call: channel('passport-arcotid:call'),
  login: channel('passport-arcotid:login'),
  credential: channel('passport-arcotid:credential'),
};

/** Make one when the work starts, `add` to it what becomes known, and `publish` it at the end. */
export class PendingEvent<Event extends Transaction> {
  /** As `performance.now()`. */
  readonly startedAt = performance.now();
  readonly #channel: Channel;
  readonly #known: Partial<Event>;

  constructor(name: keyof typeof CHANNELS, known: Partial<Event> = {}) {
    this.#channel = CHANNELS[name];
    this.#known = known;
  }

  add(fields: Partial<Event>): void {
    Object.assign(this.#known, fields);
  }

  /** AuthMinder's codes are taken from `source`, unless some have been given to `add`. */
  publish(ending: Partial<Event>, source?: Codes): void {
    if (!this.#channel.hasSubscribers) return;
    const duration = performance.now() - this.startedAt;
    const event = withoutUndefined({ ...codesOf(source), ...this.#known, ...ending, duration });
    this.#channel.publish(withCopiedTexts(event));
  }
}

/**
 * In V8, a text that was cut from a longer one keeps all of that in memory. So a subscriber that keeps
 * its events would keep whole requests and replies, unless it gets copies.
 */
function withCopiedTexts(event: object): object {
  const copy = (value: unknown): unknown =>
    typeof value === 'string' ? structuredClone(value) : value;
  return Object.fromEntries(Object.entries(event).map(([name, value]) => [name, copy(value)]));
}

/** Picks the codes out of an error, a failure or `transactionDetails`, and nothing else. */
export function codesOf({ responseCode, reasonCode, transactionID }: Codes = {}): Codes {
  return withoutUndefined({ responseCode, reasonCode, transactionID });
}
