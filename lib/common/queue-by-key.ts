import { within } from './deadline';

/** Work that hangs, in one of the application's functions, holds up the next no longer than this. */
const PATIENCE = 60_000;

const lastInLine = new Map<string, Promise<unknown>>();

/** Runs this process's work under one key in the order that it came. */
export function oneAtATime<T>(key: string, work: () => Promise<T>): Promise<T> {
  const before = lastInLine.get(key) ?? Promise.resolve();
  const result = before.then(work);
  const done: Promise<unknown> = before
    .then(() => within(PATIENCE, result))
    .catch(() => undefined)
    .then(() => lastInLine.get(key) === done && lastInLine.delete(key));
  lastInLine.set(key, done);
  return result;
}
