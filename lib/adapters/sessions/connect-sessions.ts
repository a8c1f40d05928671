// express-session and @fastify/session, which share the stores that were written for Connect.
import { unescape } from 'node:querystring';
import { isObject } from '../../common/objects';
import { type Callback, calledBack, type Keeper, type Session } from './stored-session';

export interface ConnectRequest {
  session?: unknown;
  headers?: { cookie?: string };
  /** express-session only. */
  sessionID?: string;
  sessionStore?: {
    get(id: string, callback: Callback<Session | null>): unknown;
    set(id: string, session: Session, callback: Callback): unknown;
  };
}

interface ConnectSession extends Session {
  touch?(): unknown;
  save(callback: Callback): unknown;
  regenerate(callback: Callback): unknown;
  /** @fastify/session only. */
  encryptedSessionId?: string;
}

export function storedId({ sessionID, sessionStore, session }: ConnectRequest): string | undefined {
  return sessionID ?? (sessionStore && (session as { sessionId?: string }).sessionId);
}

/** Nothing for a session that the browser's cookie does not name: it began with this request. */
export function connectKeeper(req: ConnectRequest): Keeper | undefined {
  const [session, store, id] = [req.session as ConnectSession, req.sessionStore, storedId(req)];
  if (!store || !id || !isNamedInCookie(req, id)) return undefined;

  // Not enumerable, or it would be stored.
  const replace = (name: string, value: unknown): unknown =>
    Object.defineProperty(session, name, { value, configurable: true, writable: true });
  return {
    id,
    // Not session.reload(), which discards what this request has written.
    async read() {
      const stored = await calledBack<Session | null>((done) => store.get(id, done)).catch(orNone);
      if (!stored) return undefined;
      const { cookie, ...data } = stored;
      return data;
    },
    write(data) {
      // The expiry that was loaded may be long past: Redis and Postgres renew only their own.
      session.touch?.();
      return calledBack((done) => store.set(id, { ...data, cookie: session.cookie }, done));
    },
    // Without this patch, the save at the end of a step-up would bring back a session that was
    // logged out meanwhile. Neither middleware has a hook there, or a way to skip the save.
    interceptSaves(around) {
      const save = session.save.bind(session);
      replace('save', (done: Callback = () => undefined) => {
        const saving = around(async () => req.session === session && calledBack(save));
        saving.then(() => done(), done);
        return saving;
      });
    },
    // Without this, a rolling cookie would log out the tab that has logged in meanwhile. Both
    // leave a session without an ID alone. Their public way, destroy(), also removes req.session,
    // which Passport needs for a login or a failureMessage.
    withholdCookie() {
      if (req.sessionID === undefined) return void replace('sessionId', undefined);
      req.sessionID = undefined;
      // A login would otherwise have the store destroy the session "undefined".
      const regenerate = session.regenerate.bind(session);
      replace('regenerate', (done: Callback) => {
        req.sessionID = id;
        return regenerate(done);
      });
    },
  };
}

/**
 * Both middlewares write `<id>.<signature>` into the cookie. Only the ID is looked for, since the
 * signature may have been made with an older secret. A signer of the application's own may hide the
 * ID, and then @fastify/session's own rendering of the cookie is all that we can look for.
 */
function isNamedInCookie(req: ConnectRequest, id: string): boolean {
  const cookies = unescape(req.headers?.cookie ?? '');
  const { encryptedSessionId } = req.session as ConnectSession;
  if (encryptedSessionId === undefined) return cookies.includes(`s:${id}.`);
  return cookies.includes(`${id}.`) || cookies.includes(encryptedSessionId);
}

/** A store may report a missing session as an error. */
function orNone(error: unknown): undefined {
  if (!isObject(error) || error.code !== 'ENOENT') throw error;
}
