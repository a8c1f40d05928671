// What stands in front of the login: headers, the session cookie, CSRF tokens and rate limits.
import { csrfSync } from 'csrf-sync';
import type { Request, RequestHandler } from 'express';
import { rateLimit } from 'express-rate-limit';
import session from 'express-session';
import helmet from 'helmet';
import type { Config } from './types.mjs';

const MINUTE = 60_000;

/** The page handles the password, so it may load nothing, and talk to nobody, but this origin. */
export function securityHeaders(): RequestHandler {
  const [self, none] = [["'self'"], ["'none'"]];
  return helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        defaultSrc: none,
        scriptSrc: self,
        styleSrc: self,
        imgSrc: self,
        connectSrc: self,
        formAction: self,
        baseUri: none,
        frameAncestors: none,
      },
    },
  });
}

export function sessions(config: Config): RequestHandler {
  const { sessionSecret, sessionStore, production, idleTimeout = 30 * MINUTE } = config;
  return session({
    name: production ? '__Host-session' : 'session',
    secret: sessionSecret,
    store: sessionStore,
    resave: false,
    saveUninitialized: false,
    rolling: true,
    cookie: { httpOnly: true, sameSite: 'lax', secure: production || 'auto', maxAge: idleTimeout },
  });
}

/** Also gives each request a `csrfToken()`. */
export function csrfProtection(): RequestHandler {
  const getTokenFromRequest = (req: Request): string | undefined =>
    req.get('X-CSRF-Token') ?? req.body?.csrfToken;
  return csrfSync({ getTokenFromRequest }).csrfSynchronisedProtection;
}

/** Counts by address, in this process. A login takes two requests, and so does a download. */
export function limit({
  requests,
  minutes,
}: {
  requests: number;
  minutes: number;
}): RequestHandler {
  return rateLimit({
    limit: requests,
    windowMs: minutes * MINUTE,
    standardHeaders: true,
    legacyHeaders: false,
    handler: (_req, _res, next) =>
      next(Object.assign(new Error('Too many requests'), { status: 429 })),
  });
}

export const noStore: RequestHandler = (_req, res, next) => {
  res.set('Cache-Control', 'no-store');
  next();
};

export const loggedIn: RequestHandler = (req, res, next) => {
  if (req.user) next();
  else if (req.is('json')) res.sendStatus(403);
  else res.redirect('/login');
};
