import { types } from 'node:util';

/** Express takes `next(undefined)` for success and `next('route')` for a skip: never hand it those. */
export function asError(thrown: unknown): Error {
  if (thrown instanceof Error || types.isNativeError(thrown)) return thrown;
  return new Error('An ArcotID callback failed with something other than an Error.', {
    cause: thrown,
  });
}
