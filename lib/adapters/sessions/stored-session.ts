// For the middlewares that can keep sessions in a store: express-session 1, @fastify/session 11 and
// koa-session 5 to 7.
//
// What they do: each has its own way to reach its store, to save and to send its cookie.
//
// Without this file: session-sync.ts would have to know all three. It knows only `StoredSession`,
// which connect-sessions.ts and koa-session.ts implement.
import { isObject } from '../../common/objects';

export type Session = Record<string, unknown>;

export interface SessionRequest {
  session?: unknown;
  /** Koa keeps the session on its context, and not on the request. */
  ctx?: { session?: unknown };
}

/** A session in a store on the server, which the browser's other requests can change at any time. */
export interface StoredSession {
  id: string;
  /** The application's data as it is stored now, or nothing if the session has ended. */
  read(): Promise<Session | undefined>;
  /** Stores the data with a renewed lifetime, as the middleware would. */
  write(data: Session): Promise<unknown>;
  /**
   * From now on, the middleware calls `replacement` where it would save the request's copy.
   * `replacement` gets the middleware's own save, and need not call it.
   */
  interceptSaves(replacement: (save: () => Promise<unknown>) => Promise<unknown>): void;
  /** Only for a middleware that sends its cookie as part of a save: sends it without one. */
  sendCookie?(): void;
  /** Only for a middleware that sends its cookie even without a save: stops it from doing so. */
  withholdCookie?(): void;
}

/** The request's own copy of the session, if there is a session middleware. */
export function sessionOf(req: SessionRequest): Session | undefined {
  const session = req.session ?? req.ctx?.session;
  return isObject(session) ? session : undefined;
}

export type Callback<T = void> = (error?: Error | null, value?: T) => void;

/**
 * Turns a call that takes a callback into a promise. Some stores write such a method as an `async`
 * function, whose own promise resolves before the work is done. So only its rejection counts.
 */
export function fromCallback<T = void>(
  call: (callback: Callback<T>) => unknown,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const returned = call((error, value) => (error ? reject(error) : resolve(value)));
    if (returned instanceof Promise) returned.catch(reject);
  });
}
