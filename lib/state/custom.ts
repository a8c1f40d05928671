import { within } from '../common/deadline';
import { check, required, rule } from '../common/options';
import { MemoryState } from './memory';
import { PostgresState } from './postgres';
import { RedisState } from './redis';
import type { SharedState } from './shared-state';
import { unavailable } from '../common/unavailable';

const OURS: unknown[] = [MemoryState, PostgresState, RedisState];
const TIMEOUT = 5000;
const TIME = rule('a number of milliseconds since the epoch', Number.isFinite);

/** Gives a state of the application's what ours have: a failure or a silence is an error with status 503. */
export function withOutageErrors(state: SharedState): SharedState {
  if (OURS.includes(state.constructor)) return state;
  return {
    async read(key) {
      const { value, now } = await ask(() => state.read(key));
      // Every comparison with a time that is no number is false, which would switch guards off.
      check('sharedState.read().now', now, required(TIME));
      return { value: value || undefined, now };
    },
    compareAndSwap: (key, expected, next) => ask(() => state.compareAndSwap(key, expected, next)),
  };
}

async function ask<T>(command: () => Promise<T>): Promise<T> {
  try {
    return await within(TIMEOUT, command());
  } catch (error) {
    throw unavailable('The shared state is unavailable.', error);
  }
}
