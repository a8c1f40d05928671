const SWEEP_INTERVAL = 1000;

/** A bounded map whose entries expire. It tidies up while it is written to, and has no timer. */
export class ExpiringMap<Value extends { expiresAt: number }> {
  readonly #entries = new Map<string, Value>();
  #nextSweep = 0;

  constructor(
    private readonly max: number,
    private readonly now: () => number = () => Date.now(),
  ) {}

  get(key: string): Value | undefined {
    const value = this.#entries.get(key);
    return value && value.expiresAt > this.now() ? value : undefined;
  }

  take(key: string): Value | undefined {
    const value = this.get(key);
    this.#entries.delete(key);
    return value;
  }

  set(key: string, value: Value): void {
    this.#entries.delete(key);
    this.#sweep();
    this.#entries.set(key, value);
  }

  /**
   * Removes the oldest entries while they have expired. If the map is full it also removes the oldest
   * 1% at once, because finding a Map's first entry gets slow after many single deletions.
   */
  #sweep(): void {
    const now = this.now();
    const full = this.#entries.size >= this.max;
    if (!full && now < this.#nextSweep) return;
    this.#nextSweep = now + SWEEP_INTERVAL;

    const keep = full ? this.max - Math.ceil(this.max / 100) : this.max;
    for (const [key, value] of this.#entries) {
      if (value.expiresAt > now && this.#entries.size <= keep) return;
      this.#entries.delete(key);
    }
  }
}
