import { AuthMinderError } from '../errors';

/** When a call must be over, as `performance.now()`, and what may end it sooner. */
export interface Limits {
  deadline: number;
  signal?: AbortSignal;
}

/** Calls `end` with `timeoutError()` at the deadline, or with the signal's reason. Returns a function that stops watching. */
export function watchLimits(
  { deadline, signal }: Limits,
  timeoutError: () => Error,
  end: (error: Error) => void,
): () => void {
  const timer = setTimeout(
    () => end(timeoutError()),
    Math.max(1, Math.ceil(deadline - performance.now())),
  );
  const stopListening = signal && onAbort(signal, () => end(signal.reason as Error));
  return () => {
    clearTimeout(timer);
    stopListening?.();
  };
}

/** Calls the function that the application has given for an option. The call's limits hold for it too. */
export async function askWithin<T>(
  limits: Limits,
  option: string,
  ask: () => T | Promise<T>,
): Promise<T> {
  limits.signal?.throwIfAborted();
  const late = (): Error =>
    new AuthMinderError('timeout', `The "${option}" function did not answer in time.`);
  let stop = (): void => undefined;
  try {
    const ended = new Promise<never>(
      (_resolve, reject) => (stop = watchLimits(limits, late, reject)),
    );
    return await Promise.race([ask(), ended]);
  } finally {
    stop();
  }
}

/** Node warns of a leak at a signal's eleventh listener, so all calls on one signal share one. */
const callbacksBySignal = new WeakMap<AbortSignal, Set<() => void>>();

function runCallbacks(this: AbortSignal): void {
  for (const callback of callbacksBySignal.get(this) ?? []) callback();
}

/** Returns a function that cancels the callback. */
function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const callbacks = callbacksBySignal.get(signal) ?? new Set();
  callbacksBySignal.set(signal, callbacks.add(callback));
  // Adding the same listener again does nothing.
  signal.addEventListener('abort', runCallbacks);
  return () => {
    callbacks.delete(callback);
    if (callbacks.size === 0) signal.removeEventListener('abort', runCallbacks);
  };
}
