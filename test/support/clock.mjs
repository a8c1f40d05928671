import { afterTest } from './cleanup.mjs';

/** Lets the test move `Date.now`. */
export function movableClock() {
  const { now } = Date;
  let ahead = 0;
  Date.now = () => now() + ahead;
  afterTest(() => (Date.now = now));
  return (milliseconds) => (ahead += milliseconds);
}

/** Makes every `setTimeout` for that many milliseconds fire after 300. Gives the function that undoes it. */
export function shortenTimer(milliseconds) {
  const { setTimeout } = globalThis;
  globalThis.setTimeout = (work, delay, ...args) =>
    setTimeout(work, delay === milliseconds ? 300 : delay, ...args);
  return () => (globalThis.setTimeout = setTimeout);
}

/** The environment in which another process does the same. */
export function withShortenedTimer(milliseconds) {
  const program = encodeURIComponent(`(${shortenTimer})(${milliseconds})`);
  return { NODE_OPTIONS: `--import=data:text/javascript,${program}` };
}
