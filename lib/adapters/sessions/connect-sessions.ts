// For express-session 1.9.3 to 1.19 and @fastify/session 11. Both use the stores that were written
// for Connect.
//
// What they do: at the end of a request they save its copy of the session, and send its cookie.
// Neither has a hook there, or a way to skip that.
//
// Without this file: the end of a step-up would bring back a session that was logged out meanwhile,
// and its old cookie would replace that of a newer login.
//
// What we do: we replace `save` on this one request's session, and hide the ID of one that has ended.
import { unescape } from 'node:querystring';
import { isObject, setHidden } from '../../common/objects';
import { type Callback, fromCallback, type Session, type StoredSession } from './stored-session';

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
  sessionId?: string;
  encryptedSessionId?: string;
}

/** Nothing for a session that lives in its cookie, or under Koa. */
export function sessionIdOf(req: ConnectRequest): string | undefined {
  return req.sessionID ?? (req.sessionStore && (req.session as ConnectSession).sessionId);
}

/** Nothing for a session that lives in its cookie, or that began with this request. */
export function storedConnectSession(req: ConnectRequest): StoredSession | undefined {
  const session = req.session as ConnectSession;
  const store = req.sessionStore;
  const id = sessionIdOf(req);
  if (!store || !id || !isInStore(req, id)) return undefined;

  return {
    id,

    // session.reload() would not do, because it discards what this request has written.
    async read() {
      let stored;
      try {
        stored = await fromCallback<Session | null>((done) => store.get(id, done));
      } catch (error) {
        // A store of files may report a missing session as this error.
        if (!isObject(error) || error.code !== 'ENOENT') throw error;
      }
      if (!stored) return undefined;
      const { cookie, ...data } = stored;
      return data;
    },

    write(data) {
      // The stores for Redis and Postgres keep a rolling session alive without changing the expiry
      // inside it. So the one that was loaded may be long past, and must be renewed first.
      session.touch?.();
      return fromCallback((done) => store.set(id, { ...data, cookie: session.cookie }, done));
    },

    interceptSaves(replacement) {
      const ownSave = session.save.bind(session);
      // After a login, `req.session` is a new session, and this one must not be stored again.
      const saveUnlessReplaced = async (): Promise<unknown> =>
        req.session === session && fromCallback(ownSave);
      setHidden(session, 'save', (done: Callback = () => undefined) => {
        const saving = replacement(saveUnlessReplaced);
        saving.then(() => done(), done);
        return saving;
      });
    },

    // Neither middleware saves a session that has no ID, or sends a cookie for it. Their public way,
    // destroy(), would also remove `req.session`, which Passport needs for a login or a failureMessage.
    withholdCookie() {
      const isFastify = req.sessionID === undefined;
      if (isFastify) {
        setHidden(session, 'sessionId', undefined);
        return;
      }

      req.sessionID = undefined;
      // A login calls `regenerate`, which would then ask the store to destroy the session "undefined".
      const ownRegenerate = session.regenerate.bind(session);
      setHidden(session, 'regenerate', (done: Callback) => {
        req.sessionID = id;
        return ownRegenerate(done);
      });
    },
  };
}

/**
 * Tells a session that was loaded from the store from a new one, for which neither middleware has a
 * flag. Both write `<id>.<signature>` into the cookie. We look only for the ID, since the signature
 * may have been made with an older secret.
 */
function isInStore(req: ConnectRequest, id: string): boolean {
  const cookies = unescape(req.headers?.cookie ?? '');
  const { encryptedSessionId, passport } = req.session as ConnectSession;
  const isFastify = encryptedSessionId !== undefined;
  if (!isFastify) return cookies.includes(`s:${id}.`);

  // @fastify/session takes a signer of the application's own, whose cookie may hide the ID. But a
  // session with a logged-in user is always in the store, because the login puts it there.
  return (
    cookies.includes(`${id}.`) || cookies.includes(encryptedSessionId) || passport !== undefined
  );
}
