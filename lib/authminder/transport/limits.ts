/** When a call must be over, as `performance.now()`, and what may end it sooner. */
export interface Limits {
  deadline: number;
  signal?: AbortSignal;
}

export function millisecondsUntil(time: number): number {
  return Math.max(1, Math.ceil(time - performance.now()));
}
