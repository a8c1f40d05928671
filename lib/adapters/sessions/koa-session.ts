// For koa-session 5 to 7, with koa-passport 4 to 6.
//
// What it does: at the end of a request it saves that request's copy of the session, and sends the
// cookie as part of the save. It keeps its store and its `save` in a record under a private symbol.
//
// Without this file: a rolling or changed session would come back after a logout. The public way to
// stop a save, `ctx.session = null`, also clears the cookie, which may belong to a newer login.
//
// What we do: we find the record, and replace its `save` for this one request.
import type { Session, StoredSession } from './stored-session';

interface Context {
  session: Session & { manuallyCommit(): Promise<unknown> };
  cookies: {
    get(name: string, options: object): string | undefined;
    set(name: string, value: string, options: object): unknown;
  };
  sessionOptions: {
    key: string;
    maxAge?: number | 'session';
    rolling?: boolean;
    autoCommit?: boolean;
    store?: unknown;
    ContextStore?: unknown;
    decode(cookie: string): Session;
    valid?(ctx: Context, session: Session): unknown;
    externalKey?: { set(ctx: Context, id: string): unknown };
  };
}

/** koa-session's own record of one request. */
interface ContextSession {
  session: unknown;
  externalKey?: string;
  store: {
    get(id: string, maxAge: unknown, extra: object): Promise<Session | undefined>;
    set(id: string, data: Session, maxAge: unknown, extra: object): Promise<unknown>;
  };
  save(changed: boolean): Promise<unknown>;
}

/** koa-session's default lifetime. */
const ONE_DAY = 86_400_000;
/** koa-session has the store keep a session this much longer than its cookie lasts. */
const STORE_MARGIN = 10_000;

/** koa-passport gives us a request whose `ctx` is the context. An application may give the context. */
export function koaContextOf(req: object): Context | undefined {
  const { ctx = req } = req as { ctx?: object };
  return 'request' in ctx && 'sessionOptions' in ctx ? (ctx as unknown as Context) : undefined;
}

/** Nothing for a session that lives in its cookie, or that began with this request. */
export function storedKoaSession(ctx: Context): StoredSession | undefined {
  const record = Object.getOwnPropertySymbols(ctx)
    .map((symbol) => Reflect.get(ctx, symbol) as ContextSession | undefined)
    .find((candidate) => candidate?.session === ctx.session);
  const id = record?.externalKey;
  if (!id || ctx.session.isNew) return undefined;
  // A login in this request gives the record a new ID, which no other request knows yet. The session
  // object keeps the old one.
  if (id !== (ctx.session.externalKey ?? id)) return undefined;

  const options = ctx.sessionOptions;
  const extra = { ctx, rolling: options.rolling, changed: true };
  return {
    id,
    async read() {
      const stored = await record.store.get(id, options.maxAge, extra);
      if (!stored || !isStillValid(ctx, stored)) return undefined;
      // Keys that begin with "_" are koa-session's own, and `write` sets them afresh.
      return Object.fromEntries(Object.entries(stored).filter(([key]) => key[0] !== '_'));
    },
    write(data) {
      const maxAge = options.maxAge || ONE_DAY;
      if (maxAge === 'session') {
        return record.store.set(id, { ...data, _session: true }, maxAge, extra);
      }
      const lifetime = { _expire: Date.now() + maxAge, _maxAge: maxAge };
      return record.store.set(id, { ...data, ...lifetime }, maxAge + STORE_MARGIN, extra);
    },
    interceptSaves(replacement) {
      const save = record.save.bind(record);
      // A later login gives the record a new ID. That session is not ours to guard.
      record.save = (changed) =>
        record.externalKey === id ? replacement(() => save(changed)) : save(changed);
    },
    sendCookie() {
      const maxAge = options.maxAge === 'session' ? undefined : options.maxAge;
      if (options.externalKey) options.externalKey.set(ctx, id);
      else ctx.cookies.set(options.key, id, { ...options, maxAge });
    },
  };
}

/** For a session that lives in its cookie: whether `valid` has turned against it since it was loaded. */
export function isRevokedCookie(ctx: Context): boolean {
  const options = ctx.sessionOptions;
  const isInCookie = !options.store && !options.ContextStore;
  if (!isInCookie || !options.valid || ctx.session.isNew) return false;
  const cookie = ctx.cookies.get(options.key, options);
  return cookie !== undefined && !isStillValid(ctx, options.decode(cookie));
}

/** The two tests that koa-session applies when it loads a session. */
function isStillValid(ctx: Context, stored: Session): boolean {
  const { sessionOptions: options } = ctx;
  if (typeof stored._expire === 'number' && stored._expire < Date.now()) return false;
  return !options.valid || Boolean(options.valid(ctx, stored));
}
