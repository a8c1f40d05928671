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

/** Our process warnings, from now until the test ends. Node does not print any meanwhile. */
export function collectWarnings(code = /^ARCOTID_/) {
  const [warnings, listeners] = [[], process.listeners('warning')];
  process.removeAllListeners('warning');
  process.on('warning', (each) => code.test(each.code ?? each.name) && warnings.push(each));
  afterTest(() => {
    process.removeAllListeners('warning');
    for (const listener of listeners) process.on('warning', listener);
  });
  return warnings;
}

/** Waits for something that must happen, and fails if it has not in ten seconds. */
export async function until(condition) {
  for (let waited = 0; !(await condition()); waited += 5) {
    if (waited > 10_000) throw new Error(`Never happened: ${condition}`);
    await sleep(5);
  }
}
