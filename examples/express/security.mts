// What stands in front of the login: headers, the session cookie and CSRF tokens.
import { csrfSync } from 'csrf-sync';
import type { Request, RequestHandler } from 'express';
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

/** In production the cookie is sent only over HTTPS, and without it every form has "expired". */
export function warnOfPlainHttp({ production }: Config): RequestHandler {
  let isDue = production;
  return (req, _res, next) => {
    if (isDue && !req.secure) {
      isDue = false;
      console.error(
        'A request does not look like HTTPS, so it gets no session cookie. Set TRUSTED_PROXIES to the number of proxies in front, and have them send X-Forwarded-Proto.',
      );
    }
    next();
  };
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
