import { AuthMinderError, clientClosed } from '../errors';
import { type Limits, watchLimits } from './limits';
import { CallDurations } from './call-durations';

interface Waiter {
  deadline: number;
  /** Fail-over divides the call's time among this many endpoints, so it needs that many times more. */
  endpointsToTry: number;
  end(error?: Error): void;
}

/**
 * A call with this fraction of its time left is always sent, however slow the service has been.
 * Without such calls we would never learn that the service has recovered.
 */
const ALWAYS_ENOUGH = 0.9;

/**
 * Lets a fixed number of one service's calls run, and a fixed number wait. The rest are turned away
 * at once, and so is a call whose turn comes so late that it probably cannot finish: sending it
 * would waste a place and the user's attempt.
 */
export class CallQueue {
  readonly durations = new CallDurations();
  #running = 0;
  readonly #waiting = new Set<Waiter>();

  constructor(
    private readonly maxRunning: number,
    private readonly maxWaiting: number,
    private readonly timeout: number,
  ) {}

  /** Resolves on the caller's turn, after which it must `leave`. */
  async enter(limits: Limits, endpointsToTry: number): Promise<void> {
    limits.signal?.throwIfAborted();

    if (this.#running < this.maxRunning) {
      this.#running += 1;
    } else if (this.#waiting.size < this.maxWaiting) {
      await this.#wait(limits, endpointsToTry);
    } else {
      const message =
        'Too many calls are waiting for AuthMinder. See "maxConnections" and "maxQueue".';
      throw new AuthMinderError('unavailable', message);
    }
  }

  /** Gives the caller's place to the first waiting call that still has time to finish. */
  leave(): void {
    for (const waiter of this.#waiting) {
      const needed = Math.min(
        this.durations.estimate * waiter.endpointsToTry,
        ALWAYS_ENOUGH * this.timeout,
      );
      if (waiter.deadline - performance.now() >= needed) return waiter.end();
      waiter.end(tooLate());
    }
    this.#running -= 1;
  }

  close(): void {
    for (const waiter of this.#waiting) waiter.end(clientClosed());
  }

  #wait(limits: Limits, endpointsToTry: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const end = (error?: Error): void => {
        this.#waiting.delete(waiter);
        stop();
        if (error === undefined) resolve();
        else reject(error);
      };
      const waiter = { deadline: limits.deadline, endpointsToTry, end };
      const stop = watchLimits(limits, tooLate, end);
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
