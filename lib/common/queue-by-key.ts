import { within } from './deadline';

/** Runs the work for one key one piece at a time, in the order that it came, within this process. */
export class QueueByKey {
  /** For each key that has work: a promise that resolves when the next piece may start. */
  readonly #freeAt = new Map<unknown, Promise<unknown>>();

  /** Work that hangs is not stopped, but after `longestHold` milliseconds the next piece starts. */
  constructor(private readonly longestHold: number) {}

  run<T>(key: unknown, work: () => Promise<T>): Promise<T> {
    const started = this.#freeAt.get(key) ?? Promise.resolve();
    const result = started.then(work);

    const free: Promise<unknown> = started
      .then(() => within(this.longestHold, result))
      .catch(() => undefined) // The caller gets the error, through `result`.
      .then(() => {
        if (this.#freeAt.get(key) === free) this.#freeAt.delete(key);
      });
    this.#freeAt.set(key, free);
    return result;
  }
}
