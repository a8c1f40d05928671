import { isObject } from '../../common/objects';

export type Callback<T = void> = (error?: Error | null, value?: T) => void;
export type Session = Record<string, unknown>;

export interface SessionRequest {
  session?: unknown;
  /** Koa's request leaves the session to its context. */
  ctx?: { session?: unknown };
}

/** The way to a session that is kept on the server, where the browser's other requests reach it. */
export interface Keeper {
  id: string;
  /** The application's data as it is stored now, or nothing if the session has ended. */
  read(): Promise<Session | undefined>;
  /** Stores it with a renewed lifetime, as the middleware would. */
  write(data: Session): Promise<unknown>;
  /** From now on, `around` decides when and whether the request's copy is saved. */
  interceptSaves(around: (save: () => Promise<unknown>) => Promise<unknown>): void;
  /** For a middleware that sends its cookie only as part of a save. */
  sendCookie?(): void;
  /** For one that sends it even without a save. An old cookie could replace a newer one. */
  withholdCookie?(): void;
}

export function sessionOf(req: SessionRequest): Session | undefined {
  const session = req.session ?? req.ctx?.session;
  return isObject(session) ? session : undefined;
}

/** The callback gives the result. An `async` method's promise counts only if it rejects. */
export function calledBack<T = void>(
  start: (callback: Callback<T>) => unknown,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const result = start((error, value) => (error ? reject(error) : resolve(value)));
    if (result instanceof Promise) result.catch(reject);
  });
}
