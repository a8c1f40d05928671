/** How many of the latest calls are remembered. */
const REMEMBERED = 32;
/** The slowest few are ignored, so that one stuck call does not make the whole service look slow. */
const IGNORED_SLOWEST = 3;
const SAFETY_FACTOR = 1.2;

/** Estimates how long a call to one service takes, from its latest calls. Times are `performance.now()`. */
export class CallDurations {
  readonly #durations: number[] = [];
  /** The latest start of any call that has been answered. */
  #latestStartWithReply = -Infinity;

  /** The milliseconds within which a call will very probably be answered. */
  get estimate(): number {
    const slowestFirst = this.#durations.toSorted((one, other) => other - one);
    return SAFETY_FACTOR * (slowestFirst[IGNORED_SLOWEST] ?? 0);
  }

  recordReply(startedAt: number): void {
    this.#latestStartWithReply = Math.max(this.#latestStartWithReply, startedAt);
    this.#add(performance.now() - startedAt);
  }

  /**
   * If a call that started later has been answered, this one was just lost, and says nothing of the
   * service's speed. Otherwise the service has become slower than this call could wait. We cannot
   * know by how much, and guess twice the wait.
   */
  recordTimeout(startedAt: number): void {
    if (startedAt > this.#latestStartWithReply) this.#add(2 * (performance.now() - startedAt));
  }

  #add(duration: number): void {
    if (this.#durations.push(duration) > REMEMBERED) this.#durations.shift();
  }
}
