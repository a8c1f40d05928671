import { AuthMinderError, clientClosed } from '../errors';
import { type Limits, watch } from './limits';
import { Pace } from './call-durations';

interface Waiter {
  deadline: number;
  /** Among how many endpoints its time will be shared out. */
  shares: number;
  end(error?: Error): void;
}

/** A call with this share of its time left is always tried, which is how we learn of a recovery. */
const FRESH = 0.9;

/**
 * Lets a fixed number of one service's calls run, and a fixed number wait. The rest are turned away
 * at once, and so is a call whose turn comes so late that it probably cannot finish: sending it
 * would waste a place and the user's attempt.
 */
export class CallQueue {
  readonly pace = new Pace();
  #running = 0;
  readonly #waiting = new Set<Waiter>();

  constructor(
    private readonly maxRunning: number,
    private readonly maxWaiting: number,
    private readonly timeout: number,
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

  leave(): void {
    for (const waiter of this.#waiting) {
      const needed = Math.min(this.pace.needed * waiter.shares, FRESH * this.timeout);
      if (waiter.deadline - performance.now() >= needed) return waiter.end();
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
