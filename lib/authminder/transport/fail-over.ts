import { AuthMinderError, NOT_AUTHENTICATED } from '../errors';
import type { Endpoint } from './endpoint';
import type { Attempt } from './exchange';
import type { Limits } from './limits';

type Send<T> = (endpoint: Endpoint, attempt: Attempt) => Promise<T>;

/** Decides where a call goes, and whether it may go again. */
export class FailOver {
  /** The endpoints whose last try failed, and when each may be first choice again. */
  readonly #avoidUntil = new Map<Endpoint, number>();

  constructor(
    private readonly endpoints: readonly Endpoint[],
    private readonly avoidFor: number,
  ) {}

  async deliver<T>({ deadline, signal }: Limits, repeatable: boolean, send: Send<T>): Promise<T> {
    const candidates = this.#inOrder(repeatable);
    const earlierErrors: AuthMinderError[] = [];

    for (;;) {
      const endpoint = candidates[0] as Endpoint;
      // The time that is left is divided among the endpoints still to try, so that a silent one cannot
      // use it all up.
      const now = performance.now();
      const connectBy = now + (deadline - now) / candidates.length;
      // A verification or a change that has been sent can go nowhere else, so its reply may take all.
      const finishBy = repeatable ? connectBy : deadline;
      const attempt = { connectBy, finishBy, signal, sent: false, stale: false };
      // This call will find out whether a failed endpoint is back. Other calls avoid it meanwhile.
      if (this.#avoidUntil.has(endpoint)) this.#avoidUntil.set(endpoint, now + this.avoidFor);

      try {
        const result = await send(endpoint, attempt);
        this.#avoidUntil.delete(endpoint);
        return result;
      } catch (error) {
        if (signal?.aborted || !(error instanceof AuthMinderError)) throw error;
        if (isRefusalByServer(error)) {
          this.#avoidUntil.delete(endpoint);
          throw error;
        }
        // If only a pooled connection had been closed, the same endpoint gets another try.
        if (!attempt.stale) {
          this.#avoidUntil.set(endpoint, performance.now() + this.avoidFor);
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

  /** The configured order, with the endpoints that have lately failed moved to the end. */
  #inOrder(repeatable: boolean): Endpoint[] {
    // A call that cannot be repeated avoids a failed endpoint for twice as long. So the first call to
    // try that endpoint again is usually one that can go elsewhere if it is still down.
    const now = performance.now() - (repeatable ? 0 : this.avoidFor);
    const isAvoided = (endpoint: Endpoint): boolean =>
      (this.#avoidUntil.get(endpoint) ?? now) > now;
    return this.endpoints.toSorted(
      (one, other) => Number(isAvoided(one)) - Number(isAvoided(other)),
    );
  }
}

/** Whether a working server has said no. Another endpoint would say the same. */
function isRefusalByServer({ code, responseCode }: AuthMinderError): boolean {
  return code === 'rejected' || responseCode === NOT_AUTHENTICATED;
}
