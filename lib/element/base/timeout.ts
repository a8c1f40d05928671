import type { LoginOptions } from '../../browser';

type Fetch = NonNullable<LoginOptions['fetch']>;

/** How long a request may go unanswered. A recovery makes several calls to AuthMinder in that time. */
const REQUEST_TIMEOUT = 90_000;

/** A `fetch` that fails after that time, as it would if the connection had dropped. */
export function withTimeout(send: Fetch): Fetch {
  return (url, init) =>
    new Promise((resolve, reject) => {
      init.signal?.throwIfAborted();
      // The request gets a signal of its own. If the timeout aborted the caller's signal, the browser
      // entry would report a cancellation, where it must report a lost reply.
      const request = new AbortController();
      const giveUp = (): void => {
        request.abort();
        // The application's own `fetch` may ignore the signal.
        reject(request.signal.reason as Error);
      };
      setTimeout(giveUp, REQUEST_TIMEOUT);
      init.signal?.addEventListener('abort', giveUp);
      send(url, { ...init, signal: request.signal }).then(resolve, reject);
    });
}
