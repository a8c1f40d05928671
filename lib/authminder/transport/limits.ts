/** When a call must be over, as `performance.now()`, and what may end it sooner. */
export interface Limits {
  deadline: number;
  signal?: AbortSignal;
}

/** Calls `end` with `late()` at the deadline, or with the signal's reason. Returns the undo. */
export function watch(
  { deadline, signal }: Limits,
  late: () => Error,
  end: (error: Error) => void,
): () => void {
  const timer = setTimeout(() => end(late()), Math.max(1, Math.ceil(deadline - performance.now())));
  const abort = (): void => end(signal?.reason as Error);
  signal?.addEventListener('abort', abort);
  return () => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  };
}
