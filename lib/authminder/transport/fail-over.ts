import { AuthMinderError, NOT_AUTHENTICATED } from '../errors';
import type { Endpoint } from './endpoint';
import type { Attempt } from './exchange';
import type { Limits } from './limits';

type Send<T> = (endpoint: Endpoint, attempt: Attempt) => Promise<T>;

/** Decides where a call goes, and whether it may go again. */
export class FailOver {
  /** The endpoints whose last try failed, and when each may be first choice again. */
  readonly #restsUntil = new Map<Endpoint, number>();

  constructor(
    private readonly endpoints: readonly Endpoint[],
    private readonly rest: number,
  ) {}

  async deliver<T>({ deadline, signal }: Limits, repeatable: boolean, send: Send<T>): Promise<T> {
    const candidates = this.#inOrder(repeatable);
    const earlierErrors: AuthMinderError[] = [];

    for (;;) {
      const endpoint = candidates[0] as Endpoint;
      // An even share of the time left, so that a silent endpoint cannot use it all up.
      const now = performance.now();
      const connectBy = now + (deadline - now) / candidates.length;
      // A verification that has left can go nowhere else, so it gets all the time there is.
      const finishBy = repeatable ? connectBy : deadline;
      const attempt = { connectBy, finishBy, signal, sent: false, stale: false };
      // While this call finds out whether it is back, the others keep away.
      if (this.#restsUntil.has(endpoint)) this.#restsUntil.set(endpoint, now + this.rest);

      try {
        const result = await send(endpoint, attempt);
        this.#restsUntil.delete(endpoint);
        return result;
      } catch (error) {
        if (signal?.aborted || !(error instanceof AuthMinderError)) throw error;
        if (isConsideredAnswer(error)) {
          this.#restsUntil.delete(endpoint);
          throw error;
        }
        // A stale connection says nothing against its endpoint.
        if (!attempt.stale) {
          this.#restsUntil.set(endpoint, performance.now() + this.rest);
          candidates.shift();
        }
        // A second delivery would count as another failed attempt, or change a credential twice.
        const mayGoAgain = repeatable || !attempt.sent;
        if (!mayGoAgain || candidates.length === 0 || performance.now() >= deadline) {
          throw earlierErrors.length > 0 ? Object.assign(error, { earlierErrors }) : error;
        }
        earlierErrors.push(error);
      }
    }
  }

  /** As configured, but with resting endpoints last: they are still better than none. */
  #inOrder(repeatable: boolean): Endpoint[] {
    // A verification waits a second rest, so that a call that can be retried usually probes first.
    const now = performance.now() - (repeatable ? 0 : this.rest);
    const isResting = (endpoint: Endpoint): boolean =>
      (this.#restsUntil.get(endpoint) ?? now) > now;
    return this.endpoints.toSorted(
      (one, other) => Number(isResting(one)) - Number(isResting(other)),
    );
  }
}

/** A working server said no, and another would say the same. */
function isConsideredAnswer({ code, responseCode }: AuthMinderError): boolean {
  return code === 'rejected' || responseCode === NOT_AUTHENTICATED;
}
