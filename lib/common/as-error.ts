import { types } from 'node:util';

/**
 * An application's function can throw anything. Express takes `next(undefined)` for success and
 * `next('route')` for a skip, so what we pass on must always be an Error.
 */
export function asError(thrown: unknown): Error {
  if (isError(thrown)) return thrown;
  return new Error('An ArcotID callback failed with something other than an Error.', {
    cause: thrown,
  });
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}
