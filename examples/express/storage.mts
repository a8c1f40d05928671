// What instances must have in common. redis.mts shares it, and this file keeps it in one process.
import type { Store } from 'express-session';
import { MemoryState, type SharedState } from 'passport-arcotid';
import { type RateLimiterAbstract, RateLimiterMemory } from 'rate-limiter-flexible';

export interface Storage {
  sessionStore?: Store;
  sharedState: SharedState;
  /** Allows so many `points` in `duration` seconds. */
  limiter(limit: { keyPrefix: string; points: number; duration: number }): RateLimiterAbstract;
  /** Stands in for your database. */
  records: {
    get(key: string): Promise<string | null>;
    set(key: string, value: string): Promise<unknown>;
    /** Sets it only if the key is new, in one step, and says whether it was. */
    add(key: string, value: string): Promise<boolean>;
    /** Gets and deletes it. */
    take(key: string): Promise<string | null>;
  };
}

/** For development only: a restart loses everything, and an idle session never ends. */
export function memoryStorage(): Storage {
  const values = new Map<string, string>();
  return {
    sharedState: new MemoryState(),
    limiter: (limit) => new RateLimiterMemory(limit),
    records: {
      get: async (key) => values.get(key) ?? null,
      set: async (key, value) => values.set(key, value),
      async add(key, value) {
        if (values.has(key)) return false;
        values.set(key, value);
        return true;
      },
      async take(key) {
        const value = values.get(key) ?? null;
        values.delete(key);
        return value;
      },
    },
  };
}
