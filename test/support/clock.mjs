import { afterTest } from './cleanup.mjs';

/** Lets the test move `Date.now`. */
export function movableClock() {
  const { now } = Date;
  let ahead = 0;
  Date.now = () => now() + ahead;
  afterTest(() => (Date.now = now));
  return (milliseconds) => (ahead += milliseconds);
}
