// A session ends when the browser closes, or when it has been idle for too long.
import type { RequestHandler } from 'express';
import session, { type SessionData, type Store } from 'express-session';
import type { Config } from './types.mjs';

type Done = (error?: unknown) => void;

export function sessions(config: Config): RequestHandler {
  const { sessionSecret, production, idleTimeout = 30 * 60_000 } = config;
  const name = production ? '__Host-session' : 'session';
  const middleware = session({
    name,
    secret: sessionSecret,
    store: new ExpiringStore(config.sessionStore ?? new session.MemoryStore(), idleTimeout),
    resave: false,
    saveUninitialized: false,
    // With a `maxAge`, the cookie would outlast the browser on a shared computer.
    cookie: { httpOnly: true, sameSite: 'lax', secure: production || 'auto' },
  });
  return (req, res, next) => {
    // This comes before the store is asked, so that not even an outage keeps this browser logged in.
    if (req.method === 'POST' && req.path === '/logout') {
      res.clearCookie(name, { secure: production });
    }
    middleware(req, res, next);
  };
}

/** A store drops a session when its cookie expires. So the store is shown an expiry, and the browser none. */
class ExpiringStore extends session.Store {
  constructor(
    private readonly store: Store,
    private readonly idleTimeout: number,
  ) {
    super();
  }

  get(id: string, done: (error: unknown, data?: SessionData | null) => void): void {
    this.store.get(id, (error, data) => done(error, data && expiringAt(null, data)));
  }

  set(id: string, data: SessionData, done?: Done): void {
    this.store.set(id, this.renewed(data), done);
  }

  override touch(id: string, data: SessionData, done?: Done): void {
    if (this.store.touch) this.store.touch(id, this.renewed(data), done);
    else done?.();
  }

  destroy(id: string, done?: Done): void {
    this.store.destroy(id, done);
  }

  private renewed(data: SessionData): SessionData {
    return expiringAt(new Date(Date.now() + this.idleTimeout), data);
  }
}

function expiringAt(expires: Date | null, data: SessionData): SessionData {
  return { ...data, cookie: { ...data.cookie, originalMaxAge: null, expires } };
}
