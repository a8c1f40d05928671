import { within } from '../common/deadline';
import { BOOLEAN, check, required, rule, STRING } from '../common/options';
import { MemoryState } from './memory';
import { PostgresState } from './postgres';
import { RedisState } from './redis';
import type { SharedState } from './shared-state';
import { unavailable } from '../common/unavailable';

const OURS: unknown[] = [MemoryState, PostgresState, RedisState];
const TIMEOUT = 5000;
/** A time in seconds is far below this, and one in milliseconds has been above it since 1973. */
const EARLIEST_TIME = 1e11;
const TIME = rule(
  'a number of milliseconds since the epoch',
  (now) => Number.isFinite(now) && (now as number) > EARLIEST_TIME,
);

/** Gives a state of the application's what ours have: a failure or a silence is an error with status 503. */
export function withOutageErrors(state: SharedState): SharedState {
  if (OURS.includes(state.constructor)) return state;
  return {
    async read(key) {
      const { value, now } = await ask(() => state.read(key));
      // Every comparison with a time that is no number is false, which would switch guards off.
      check('sharedState.read().now', now, required(TIME));
      check('sharedState.read().value', value ?? undefined, STRING);
      return { value: value || undefined, now };
    },
    async compareAndSwap(key, expected, next) {
      const wasWritten = await ask(() => state.compareAndSwap(key, expected, next));
      // A driver's result, such as `{ rowCount: 0 }`, would count as a yes.
      check('sharedState.compareAndSwap()', wasWritten, required(BOOLEAN));
      return wasWritten;
    },
  };
}

async function ask<T>(command: () => Promise<T>): Promise<T> {
  try {
    return await within(TIMEOUT, command());
  } catch (error) {
    throw unavailable('The shared state is unavailable.', error);
  }
}
