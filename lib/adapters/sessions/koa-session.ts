// koa-session 5 to 7.
import type { Keeper, Session } from './stored-session';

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

// koa-session's default lifetime, and how much longer it has the store keep a session.
const [ONE_DAY, GRACE] = [86_400_000, 10_000];

/** koa-passport's request refers to the context. A route of the application's own passes it. */
export function koaContext(req: object): Context | undefined {
  const { ctx = req } = req as { ctx?: object };
  return 'request' in ctx && 'sessionOptions' in ctx ? (ctx as unknown as Context) : undefined;
}

/** Nothing for a session that lives in its cookie, or that began with this request. */
export function koaKeeper(ctx: Context): Keeper | undefined {
  // It is kept under a private symbol. Without it we could not stop a save, and a rolling session
  // would come back after a logout. The public way, `ctx.session = null`, clears a newer cookie.
  const record = Object.getOwnPropertySymbols(ctx)
    .map((symbol) => Reflect.get(ctx, symbol) as ContextSession | undefined)
    .find((candidate) => candidate?.session === ctx.session);
  const id = record?.externalKey;
  if (!id || ctx.session.isNew) return undefined;
  // After a login in this request, the record has a new key and the session still the old one.
  if (id !== (ctx.session.externalKey ?? id)) return undefined;

  const options = ctx.sessionOptions;
  const extra = { ctx, rolling: options.rolling, changed: true };
  return {
    id,
    async read() {
      const stored = await record.store.get(id, options.maxAge, extra);
      if (!stored || !isStillValid(ctx, stored)) return undefined;
      return Object.fromEntries(Object.entries(stored).filter(([key]) => key[0] !== '_'));
    },
    write(data) {
      const maxAge = options.maxAge || ONE_DAY;
      if (maxAge === 'session') {
        return record.store.set(id, { ...data, _session: true }, maxAge, extra);
      }
      const lifetime = { _expire: Date.now() + maxAge, _maxAge: maxAge };
      return record.store.set(id, { ...data, ...lifetime }, maxAge + GRACE, extra);
    },
    interceptSaves(around) {
      const save = record.save.bind(record);
      record.save = (changed) =>
        record.externalKey === id ? around(() => save(changed)) : save(changed);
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
