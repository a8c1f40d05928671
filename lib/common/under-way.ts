/** Keeps track of the work that a shutdown must wait for. */
export class UnderWay {
  readonly #endings = new Set<Promise<unknown>>();

  /** Gives the same promise, whose rejection is still the caller's to handle. */
  track<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.#endings.delete(ending);
    const ending = work.then(forget, forget);
    this.#endings.add(ending);
    return work;
  }

  /** Also waits for work that starts meanwhile. */
  async idle(): Promise<void> {
    while (this.#endings.size > 0) await Promise.all(this.#endings);
  }
}
