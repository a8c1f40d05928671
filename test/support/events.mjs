import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterTest } from './cleanup.mjs';

/** The events of one channel, from now until the test ends. */
export function collect(name) {
  const events = [];
  const listener = (event) => events.push(event);
  subscribe(`passport-arcotid:${name}`, listener);
  afterTest(() => unsubscribe(`passport-arcotid:${name}`, listener));
  return events;
}

/** Waits for something that must happen, and fails if it has not in ten seconds. */
export async function until(condition) {
  for (let waited = 0; !(await condition()); waited += 5) {
    if (waited > 10_000) throw new Error(`Never happened: ${condition}`);
    await sleep(5);
  }
}
