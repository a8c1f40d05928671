// Unlike the global of that name, this is not replaced by a test's fake timers.
import { performance } from 'node:perf_hooks';
import { ExpiringMap } from '../common/expiring-map';
import { checkOptions } from '../common/options';
import type { SharedState, StateEntry, StateReading } from './shared-state';

const MAX_PER_KIND = 50_000;

type Entries = ExpiringMap<{ value: string; expiresAt: number }>;

/**
 * A `SharedState` for one process. The part of a key before its first colon is its kind. Each kind has
 * a bound of its own, so that a flood of one kind pushes out nothing of another.
 */
export class MemoryState implements SharedState {
  readonly #entriesByKind = new Map<string, Entries>();
  #clockOffset = -Infinity;

  constructor(options: Record<string, never> = {}) {
    checkOptions(options, {});
  }

  read(key: string): Promise<StateReading> {
    return Promise.resolve({ value: this.#entriesFor(key).get(key)?.value, now: this.#now() });
  }

  compareAndSwap(
    key: string,
    expected: string | undefined,
    next: StateEntry | undefined,
  ): Promise<boolean> {
    const entries = this.#entriesFor(key);
    if (entries.get(key)?.value !== expected) return Promise.resolve(false);
    if (next) entries.set(key, { value: next.value, expiresAt: this.#now() + next.ttl });
    else entries.take(key);
    return Promise.resolve(true);
  }

  /** It follows the system's clock forward, but never stops or goes back, since the guards compare its times. */
  readonly #now = (): number => {
    const elapsed = performance.now();
    this.#clockOffset = Math.max(this.#clockOffset, Date.now() - elapsed);
    return elapsed + this.#clockOffset;
  };

  #entriesFor(key: string): Entries {
    const kind = key.slice(0, key.indexOf(':') + 1);
    const entries = this.#entriesByKind.get(kind) ?? new ExpiringMap(MAX_PER_KIND, this.#now);
    this.#entriesByKind.set(kind, entries);
    return entries;
  }
}
