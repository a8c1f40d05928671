const REMEMBERED = 32;
/** So many of them may take any time at all, and change nothing for the others. */
const OUTLIERS = 3;
const MARGIN = 1.2;

/** How much time a call to one service probably needs, judged by the latest ones. */
export class Pace {
  readonly #durations: number[] = [];
  /** When the latest call began that has been answered. */
  #lastAnswered = -Infinity;

  /** Milliseconds. */
  get needed(): number {
    return MARGIN * (this.#durations.toSorted((one, other) => other - one)[OUTLIERS] ?? 0);
  }

  answered(started: number): void {
    this.#lastAnswered = Math.max(this.#lastAnswered, started);
    this.#add(performance.now() - started);
  }

  /** If a later call was answered, this one was lost. If not, the service has become slower. */
  timedOut(started: number): void {
    if (started > this.#lastAnswered) this.#add(2 * (performance.now() - started));
  }

  #add(duration: number): void {
    if (this.#durations.push(duration) > REMEMBERED) this.#durations.shift();
  }
}
