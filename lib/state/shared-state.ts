/**
 * A database in which all instances of an application keep what they must agree on. It holds texts
 * under keys, and knows nothing of what they mean. Keys and values are under 256 and 20,000 characters.
 */
export interface SharedState {
  /** Must see every write that has finished, so it must not ask a replica. */
  read(key: string): Promise<StateReading>;
  /**
   * In one atomic step: if the key's value is `expected`, writes `next` and gives true. Otherwise it
   * changes nothing and gives false. In both arguments, `undefined` stands for no value.
   */
  compareAndSwap(
    key: string,
    expected: string | undefined,
    next: StateEntry | undefined,
  ): Promise<boolean>;
}

export interface StateReading {
  /** `undefined` if the key has no value, or its value has expired. */
  value: string | undefined;
  /** The time on the database's own clock, in milliseconds since the epoch. It must count single ones. */
  now: number;
}

export interface StateEntry {
  value: string;
  /** For how long the value is kept, as a whole number of milliseconds. */
  ttl: number;
}

/** The error for a set-up that lacks one. `subject` begins its message. */
export function needsSharedState(subject: string): TypeError {
  return new TypeError(
    `${subject} needs "sharedState". In the strategy's options, add sharedState: new MemoryState() ` +
      'for one process, or a RedisState or a PostgresState for several.',
  );
}
