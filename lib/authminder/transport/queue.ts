import { AuthMinderError, clientClosed } from '../errors';
import { type Limits, millisecondsUntil } from './limits';

type Waiter = (error?: Error) => void;

/** Lets a fixed number of calls run and a fixed number wait. The rest are turned away at once. */
export class CallQueue {
  #running = 0;
  readonly #waiting = new Set<Waiter>();

  constructor(
    private readonly maxRunning: number,
    private readonly maxWaiting: number,
  ) {}

  /** Resolves on the caller's turn, after which it must `leave`. */
  async enter(limits: Limits): Promise<void> {
    limits.signal?.throwIfAborted();

    if (this.#running < this.maxRunning) {
      this.#running += 1;
    } else if (this.#waiting.size < this.maxWaiting) {
      await this.#wait(limits);
    } else {
      const message =
        'Too many calls are waiting for AuthMinder. See "maxConnections" and "maxQueue".';
      throw new AuthMinderError('unavailable', message);
    }
  }

  leave(): void {
    const [next] = this.#waiting;
    if (next) next();
    else this.#running -= 1;
  }

  close(): void {
    for (const waiter of this.#waiting) waiter(clientClosed());
  }

  #wait({ deadline, signal }: Limits): Promise<void> {
    return new Promise((resolve, reject) => {
      const end: Waiter = (error) => {
        this.#waiting.delete(end);
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
        if (error === undefined) resolve();
        else reject(error);
      };
      const abort = (): void => end(signal?.reason as Error);
      const timer = setTimeout(() => {
        end(
          new AuthMinderError(
            'timeout',
            'No connection to AuthMinder came free in time. See "maxConnections".',
          ),
        );
      }, millisecondsUntil(deadline));

      signal?.addEventListener('abort', abort);
      this.#waiting.add(end);
    });
  }
}
