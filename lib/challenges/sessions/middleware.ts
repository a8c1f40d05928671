// What we know of the middlewares that keep sessions on the server. The tests hold each of these
// assumptions against the real package.
import { unescape } from 'node:querystring';
import { isObject } from '../../objects';

type Callback<T = void> = (error?: Error | null, value?: T) => void;
type Save = () => Promise<unknown>;

export interface Session extends Record<string, unknown> {
  save?: (callback: Callback) => unknown;
}

export interface SessionRequest {
  session?: unknown;
  headers?: { cookie?: string };
  /** From express-session. */
  sessionID?: string;
  /** From express-session and @fastify/session. */
  sessionStore?: {
    get(id: string, callback: Callback<Session | null>): void;
    set(id: string, session: Session, callback: Callback): void;
  };
  /** From koa-passport. */
  ctx?: Record<symbol, unknown>;
}

/** The way to a stored session that the browser's other requests can reach too. */
export interface Keeper {
  id: string;
  read(): Promise<Session | null | undefined>;
  write(data: Session): Promise<unknown>;
  /** From now on, `around` decides when and whether the request's copy is saved. */
  interceptSaves(around: (save: Save) => Promise<unknown>): void;
  /** Keeps the session's ID out of the response, where it could replace a newer one. */
  withholdCookie?(): void;
}

export function sessionOf(req: SessionRequest): Session | undefined {
  return isObject(req.session) ? req.session : undefined;
}

/** The session's ID under express-session or @fastify/session. */
export function storedId({ sessionID, sessionStore, session }: SessionRequest): string | undefined {
  return sessionID ?? (sessionStore && (session as { sessionId?: string }).sessionId);
}

/** Nothing for a session that lives in a cookie, or that began with this request. */
export function keeperOf(req: SessionRequest, session: Session): Keeper | undefined {
  return connectKeeper(req, session) ?? koaKeeper(req, session);
}

/** For express-session and @fastify/session, which share their stores. */
function connectKeeper(req: SessionRequest, session: Session): Keeper | undefined {
  const { sessionStore: store, headers } = req;
  const id = storedId(req);
  const signedId = (session.encryptedSessionId as string | undefined) ?? `s:${String(id)}.`;
  if (!store || !id || !unescape(headers?.cookie ?? '').includes(signedId)) return undefined;

  const replace = (name: string, value: unknown): unknown =>
    Object.defineProperty(session, name, { value, configurable: true, writable: true });
  return {
    id,
    read: () =>
      calledBack<Session | null>((done) => store.get(id, done)).catch((error: unknown) => {
        // A store may report a missing session in this way.
        if (isObject(error) && error.code === 'ENOENT') return undefined;
        throw error;
      }),
    // Stores take the lifetime from the live cookie object.
    write: (data) => calledBack((done) => store.set(id, { ...data, cookie: session.cookie }, done)),
    interceptSaves(around) {
      const save = session.save?.bind(session);
      replace('save', (done: Callback = () => undefined) => {
        // Unless this request has ended the session in the meantime.
        const saving = around(async () => req.session === session && save && calledBack(save));
        saving.then(() => done(), done);
        return saving;
      });
    },
    withholdCookie() {
      // Both leave a session without an ID alone.
      if (req.sessionID === undefined) return void replace('sessionId', undefined);
      req.sessionID = undefined;
      const regenerate = session.regenerate as (done: Callback) => unknown;
      replace('regenerate', (done: Callback) => {
        req.sessionID = id;
        return regenerate.call(session, done);
      });
    },
  };
}

/** koa-session's record of one request. It has no public way to read again or to skip a save. */
interface KoaContextSession {
  session: unknown;
  externalKey?: string;
  opts: { maxAge?: unknown; rolling?: boolean };
  store: {
    get(id: string, maxAge: unknown, extra: object): Promise<Session | undefined>;
    set(id: string, data: Session, maxAge: unknown, extra: object): Promise<unknown>;
  };
  save(changed: boolean): Promise<unknown>;
}

function koaKeeper(req: SessionRequest, session: Session): Keeper | undefined {
  // A route of the application's own passes Koa's context itself.
  const { ctx = req as Record<symbol, unknown> } = req;
  const context = Object.getOwnPropertySymbols(ctx)
    .map((symbol) => ctx[symbol] as KoaContextSession | undefined)
    .find((candidate) => candidate?.session === session);
  const id = context?.externalKey;
  if (!id || id !== session.externalKey || session.isNew) return undefined;

  const { store, opts } = context;
  const extra = { ctx, rolling: opts.rolling, changed: true };
  return {
    id,
    read: () => store.get(id, opts.maxAge, extra),
    write: (data) => store.set(id, data, data._maxAge ?? 'session', extra),
    interceptSaves(around) {
      const save = context.save.bind(context);
      // Under another key it is a new session, made by a login.
      context.save = (changed) =>
        context.externalKey === id ? around(() => save(changed)) : save(changed);
    },
  };
}

export function calledBack<T = void>(
  start: (callback: Callback<T>) => unknown,
): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const result = start((error, value) => (error ? reject(error) : resolve(value)));
    // Some sessions answer with a promise in place of the callback.
    if (result instanceof Promise) result.then(resolve, reject);
  });
}
