// For express-session 1.9.3 to 1.19, @fastify/session 11 and koa-session 5 to 7, with a store.
//
// What they do: each has its own name for a session's ID, and its own way to reach its store. At the
// end of a request each may save that request's copy and send its cookie, and none has a call to skip that.
//
// Without this file: the end of a slow request could bring back a session that was logged out
// meanwhile, and its old cookie could replace that of a newer login.
import { isObject, setHidden } from '../../common/objects';
import { type KoaContext, koaContextOf, loginIn, type Session, sessionOf } from './request';
import { type Callback, type ConnectStore, fromCallback, getFrom, isMissing } from './store';

/** A session in a store on the server, which the browser's other requests can change at any time. */
export interface StoredSession {
  id: string;
  /** The session as it is stored now, or nothing if it has ended. */
  read(): Promise<Session | undefined>;
  /** Keeps the middleware from saving this request's copy, and from sending its cookie. A login undoes that. */
  stopSaving(): void;
  /** Takes all data out of the copy, so that a login cannot carry any into a new session. */
  discardCopy(stored: Session | undefined): void;
}

interface ConnectRequest {
  sessionStore?: ConnectStore;
  /** express-session only. */
  sessionID?: string;
}

/** Nothing without a session, or for one that lives in its cookie. */
export function storedSessionOf(req: object): StoredSession | undefined {
  const session = sessionOf(req);
  if (!session) return undefined;
  const ctx = koaContextOf(req);
  if (ctx) return underKoa(ctx as KoaWithSession, session);

  const { sessionStore, sessionID } = req as ConnectRequest;
  if (!sessionStore) return undefined;
  if (sessionID) return underExpress(req, session, sessionStore, sessionID);
  return underFastify(req as FastifyRequest, session, sessionStore);
}

/** Saves the request's copy now. A session in a cookie has no need of that, and may have no method for it. */
export async function saveSession(req: object, session: Session): Promise<void> {
  const methods = session as { manuallyCommit?(): Promise<void>; save?(done: Callback): unknown };
  if (koaContextOf(req)) return methods.manuallyCommit?.();
  if (!methods.save) return;
  await fromCallback((done) => {
    const returned = methods.save?.(done);
    // Some sessions return a promise, and never call back.
    return returned instanceof Promise && returned.then(() => done());
  });
}

function underExpress(
  req: ConnectRequest,
  session: Session,
  store: ConnectStore,
  id: string,
): StoredSession {
  return {
    id,
    read: () => getFrom(store, id),
    // A session without an ID is not saved. The public way, destroy(), would also remove
    // `req.session`, which Passport needs for a login or a failureMessage.
    stopSaving() {
      req.sessionID = undefined;
      // Otherwise a login would ask the store to destroy the session "undefined".
      beforeLogin(session, () => (req.sessionID = id));
    },
    discardCopy: () => replaceData(session, {}),
  };
}

interface FastifyRequest {
  session: Session;
  cookies: Record<string, string | undefined>;
  server: { decryptSession(cookie: string, req: object, done: Callback): void };
}

function underFastify(
  req: FastifyRequest,
  session: Session,
  store: ConnectStore,
): StoredSession | undefined {
  const { sessionId: id, sessionStoreId = id, encryptedSessionId } = session;
  if (typeof id !== 'string') return undefined;
  // For a cookie that is not valid, this gives the request a new session at once, without asking the store.
  const startAfresh = (): void => req.server.decryptSession('', req, () => undefined);
  return {
    id,
    async read() {
      const stored = await getFrom(store, String(sessionStoreId));
      // Since 11.2 a session keeps its place in the store when a login or a logout gives it a new ID.
      const { generation = id } = Object(stored?.__fastifySessionMetadata) as Session;
      if (!stored || generation !== id) return undefined;
      // Another tab may still log in first. A visitor's login would then fail, and clear that tab's cookie.
      if (loginIn(session, req) === undefined) ifLoginComesSecond(session, startAfresh);

      // A login earlier in this request has stored its new session, but not yet the new user in it.
      const isInCookie = Object.values(req.cookies).some((cookie) =>
        cookie?.endsWith(String(encryptedSessionId)),
      );
      return isInCookie ? stored : session;
    },
    stopSaving: () => setHidden(req.session, 'sessionId', undefined),
    // Since 11.2 a login fails on a copy whose session has ended.
    discardCopy: startAfresh,
  };
}

/** Since 11.2, `regenerate` fails if another tab's login has replaced the session. This runs `recover` in that case. */
function ifLoginComesSecond(session: Session, recover: () => void): void {
  const regenerate = session.regenerate as (...args: unknown[]) => Promise<void> | undefined;
  setHidden(session, 'regenerate', (...args: unknown[]) =>
    regenerate.apply(session, args)?.catch((error: unknown) => {
      if (!isMissing(error)) throw error;
      recover();
    }),
  );
}

interface KoaStore {
  get(id: string, maxAge: unknown, extra: object): Promise<unknown>;
}

interface KoaWithSession extends KoaContext {
  cookies: { get(name: string, options: object): string | undefined };
  response: { get(header: string): unknown; set(header: string, lines: string[]): void };
  /** This request's own copy of koa-session's options. */
  sessionOptions?: {
    key: string;
    maxAge?: unknown;
    rolling?: boolean;
    renew?: boolean;
    store?: KoaStore;
    ContextStore?: new (ctx: object) => KoaStore;
    externalKey?: object;
    valid?(ctx: object, session: Session): unknown;
  };
}

function underKoa(ctx: KoaWithSession, session: Session): StoredSession | undefined {
  const options = ctx.sessionOptions;
  const store = options?.ContextStore ? new options.ContextStore(ctx) : options?.store;
  if (!options || !store) return undefined;
  // koa-session 5 has no `externalKey`.
  const id = session.externalKey ?? (session.isNew || ctx.cookies.get(options.key, options));
  if (typeof id !== 'string') return undefined;
  // Under koa-passport 4, a login earlier in this request has not stored its new session yet.
  if (session.isNew && loginIn(session, ctx) !== undefined) return undefined;
  // Otherwise such a login has given the session a new ID, which only the response's cookie shows.
  const cookies = [ctx.response.get('Set-Cookie') || []].flat().map(String);
  const sentCookie = cookies.findLast((cookie) => cookie.startsWith(`${options.key}=`));
  if (sentCookie && !sentCookie.includes(id)) return undefined;

  return {
    id,
    async read() {
      const stored = await store.get(id, options.maxAge, { ctx, rolling: options.rolling });
      // The two tests that koa-session applies when it loads a session.
      if (!isObject(stored) || Number(stored._expire) < Date.now()) return undefined;
      return !options.valid || options.valid(ctx, stored) ? stored : undefined;
    },
    // The public way, `ctx.session = null`, would clear the cookie, which may be a newer login's by now.
    stopSaving() {
      const { externalKey, key } = options;
      // Saving the marker has set the cookie already.
      const isOther = (line: string): boolean =>
        ![key, `${key}.sig`].includes(line.split('=')[0] ?? '');
      ctx.response.set('Set-Cookie', cookies.filter(isOther));
      Object.assign(options, {
        rolling: false,
        renew: false,
        externalKey: { set: () => undefined },
      });
      beforeLogin(session, () => (options.externalKey = externalKey));
    },
    // koa-session saves a copy that has changed whatever we do, so the copy gets what is stored.
    discardCopy: (stored) => replaceData(session, stored ?? {}),
  };
}

/** Passport begins each login with `regenerate`. */
function beforeLogin(session: Session, prepare: () => void): void {
  const regenerate = session.regenerate as ((done: Callback) => unknown) | undefined;
  if (!regenerate) return;
  setHidden(session, 'regenerate', (done: Callback) => {
    prepare();
    return regenerate.call(session, done);
  });
}

/** Leaves the middleware's own keys alone. */
function replaceData(session: Session, data: Session): void {
  const isData = (key: string): boolean => key !== 'cookie' && !key.startsWith('_');
  for (const key of Object.keys(session).filter(isData)) Reflect.deleteProperty(session, key);
  for (const key of Object.keys(data).filter(isData)) session[key] = data[key];
}
