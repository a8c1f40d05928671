import { isObject } from '../objects';
import { within } from './deadline';

const STORE_TIMEOUT = 10_000;

type Callback<T> = (error?: Error | null, value?: T) => void;

export interface Session extends Record<string, unknown> {
  save?: (callback: Callback<void>) => unknown;
}

/** What session middleware adds to a request. The last two come with server-side sessions. */
export interface SessionRequest {
  session?: unknown;
  sessionID?: string;
  sessionStore?: { get(id: string, callback: Callback<Session | null>): void };
}

export function sessionOf(req: SessionRequest): Session | undefined {
  return isObject(req.session) ? req.session : undefined;
}

/** The ID of a session that is stored on the server, by express-session or @fastify/session. */
export function storedId({ sessionID, sessionStore, session }: SessionRequest): string | undefined {
  return sessionID ?? (sessionStore && (session as { sessionId?: string }).sessionId);
}

/** Replaces a whole top-level value, which is all that some sessions notice, and waits for the store. */
export async function writeSession(session: Session, key: string, value: unknown): Promise<void> {
  session[key] = value;
  // Without `save` the session is a cookie, which leaves with the response.
  if (typeof session.save !== 'function') return;
  await whenCalledBack((callback: Callback<void>) => session.save?.(callback));
}

/** The value as the store has it now: a parallel request may have changed it since this one began. */
export async function readLatest(
  req: SessionRequest,
  session: Session,
  key: string,
): Promise<unknown> {
  const { sessionStore } = req;
  const sessionID = storedId(req);
  if (!sessionStore || !sessionID) return session[key];
  const latest = await whenCalledBack((callback: Callback<Session | null>) => {
    // express-session's stores may report a session that is not stored yet as ENOENT.
    sessionStore.get(sessionID, (error, value) => {
      callback(isObject(error) && error.code === 'ENOENT' ? null : error, value);
    });
  });
  return (latest ?? session)[key];
}

async function whenCalledBack<T>(
  start: (callback: Callback<T>) => unknown,
): Promise<T | undefined> {
  const answer = new Promise<T | undefined>((resolve, reject) => {
    const result = start((error, value) => {
      if (error) reject(error);
      else resolve(value);
    });
    // Some sessions answer with a promise in place of the callback.
    if (result instanceof Promise) result.then(() => resolve(undefined), reject);
  });
  try {
    return await within(STORE_TIMEOUT, answer);
  } catch (cause) {
    throw new Error('The session store failed during an ArcotID login.', { cause });
  }
}
