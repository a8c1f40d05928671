import { AuthMinderError, clientClosed } from '../errors';
import { type Limits, watch } from './limits';

interface Waiter {
  deadline: number;
  /** Among how many endpoints its time will be shared out. */
  shares: number;
  end(error?: Error): void;
}

/**
 * Lets a fixed number of calls run and a fixed number wait. The rest are turned away at once, and
 * so is a call whose turn comes too late: sending it would waste a place and the user's attempt.
 */
export class CallQueue {
  #running = 0;
  readonly #waiting = new Set<Waiter>();
  /** How long calls take, as moving averages of the kind that TCP keeps (RFC 6298). */
  #usual?: number;
  #spread = 0;

  constructor(
    private readonly maxRunning: number,
    private readonly maxWaiting: number,
  ) {}

  /** Resolves on the caller's turn, after which it must `leave`. */
  async enter(limits: Limits, shares: number): Promise<void> {
    limits.signal?.throwIfAborted();

    if (this.#running < this.maxRunning) {
      this.#running += 1;
    } else if (this.#waiting.size < this.maxWaiting) {
      await this.#wait(limits, shares);
    } else {
      const message =
        'Too many calls are waiting for AuthMinder. See "maxConnections" and "maxQueue".';
      throw new AuthMinderError('unavailable', message);
    }
  }

  /** `duration` is how long the call held its place. */
  leave(duration: number): void {
    const difference = duration - (this.#usual ??= duration);
    this.#usual += difference / 8;
    this.#spread += (Math.abs(difference) - this.#spread) / 4;
    const needed = 1.2 * this.#usual + 4 * this.#spread;

    for (const waiter of this.#waiting) {
      if (waiter.deadline - performance.now() >= needed * waiter.shares) return waiter.end();
      waiter.end(tooLate());
    }
    this.#running -= 1;
  }

  close(): void {
    for (const waiter of this.#waiting) waiter.end(clientClosed());
  }

  #wait(limits: Limits, shares: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const end = (error?: Error): void => {
        this.#waiting.delete(waiter);
        stop();
        if (error === undefined) resolve();
        else reject(error);
      };
      const waiter = { deadline: limits.deadline, shares, end };
      const stop = watch(limits, tooLate, end);
      this.#waiting.add(waiter);
    });
  }
}

function tooLate(): AuthMinderError {
  return new AuthMinderError(
    'timeout',
    'No connection to AuthMinder came free in time, so nothing was sent. See "maxConnections".',
  );
}
