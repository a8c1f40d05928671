// For the stores that were written for Connect, which express-session 1 and @fastify/session 11 use.
//
// What they do: they take callbacks, and some report a missing session as the error ENOENT.
//
// Without this file: a session that has ended would look like an outage.
import { isObject } from '../../common/objects';
import type { Session } from './request';

export type Callback<T = void> = (error?: Error | null, value?: T) => void;

export interface ConnectStore {
  get(id: string, done: Callback<Session | null>): unknown;
  set(id: string, session: Session, done: Callback): unknown;
  destroy(id: string, done: Callback): unknown;
}

export function isMissing(error: unknown): boolean {
  return isObject(error) && error.code === 'ENOENT';
}

export async function getFrom(store: ConnectStore, id: string): Promise<Session | undefined> {
  return (await fromCallback<Session | null>((done) => store.get(id, done))) ?? undefined;
}

/**
 * Turns a call that takes a callback into a promise, which gives nothing for a missing session. Some
 * stores write such a method as an `async` function, whose own promise resolves before the work is
 * done. So only its rejection counts.
 */
export function fromCallback<T = void>(
  call: (callback: Callback<T>) => unknown,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const returned = call((error, value) => {
      if (error && !isMissing(error)) reject(error);
      else resolve(value);
    });
    if (returned instanceof Promise) returned.catch(reject);
  });
}
