// What stands in front of the routes: headers, the guard against forged requests, limits, and the cookie.
import type { Express as App, Request, RequestHandler } from 'express';
import { ipKeyGenerator } from 'express-rate-limit';
import session from 'express-session';
import helmet from 'helmet';
import type { Config } from './config.mjs';

/** The page handles the password, so it may load nothing, and talk to nobody, but this origin. */
export function securityHeaders({ production }: Config): RequestHandler {
  const [self, none] = [["'self'"], ["'none'"]];
  const directives = {
    defaultSrc: none,
    scriptSrc: self,
    styleSrc: self,
    imgSrc: self,
    connectSrc: self,
    formAction: self,
    baseUri: none,
    frameAncestors: none,
    upgradeInsecureRequests: production ? [] : null,
  };
  return helmet({
    contentSecurityPolicy: { useDefaults: false, directives },
    // Under Helmet's default policy, a form's Origin would be `null`.
    referrerPolicy: { policy: 'same-origin' },
  });
}

export function addGuards(app: App, config: Config): void {
  if (config.production) app.use(warnOfPlainHttp());
  const limitPosts = limitByAddress(config, 'posts', { requests: 60, minutes: 1 });
  app.use((req, res, next) => {
    res.set('Cache-Control', 'no-store');
    if (['GET', 'HEAD', 'OPTIONS'].includes(req.method)) return next();
    if (!isFromOwnPage(req)) return next(refusal(403));
    if (req.path !== '/logout') return limitPosts(req, res, next);
    // Neither a limit nor an outage of Redis may keep this browser logged in.
    res.clearCookie(cookieName(config), { secure: config.production });
    next();
  });
  for (const path of ['/arcotid', '/invitation/:token', '/password', '/recover']) {
    app.post(path, limitByAddress(config, path, { requests: 20, minutes: 15 }));
  }
}

export function sessions(config: Config): RequestHandler {
  return session({
    name: cookieName(config),
    secret: config.sessionSecret,
    store: config.sessionStore,
    resave: false,
    saveUninitialized: false,
    // With a `maxAge`, the cookie would outlast the browser on a shared computer.
    cookie: { sameSite: 'lax', secure: config.production || 'auto' },
  });
}

const cookieName = ({ production }: Config): string => (production ? '__Host-session' : 'session');
const refusal = (status: number): Error => Object.assign(new Error('Refused'), { status });

/**
 * Stops cross-site request forgery, also from a sibling subdomain. Old browsers send no
 * Sec-Fetch-Site, and no browser does over plain HTTP. A request with neither header is not a browser's.
 */
function isFromOwnPage(req: Request): boolean {
  const [site, origin] = [req.get('Sec-Fetch-Site'), req.get('Origin')];
  if (site) return site === 'same-origin' || site === 'none';
  return !origin || origin.replace(/^https?:\/\//, '') === req.host;
}

/** A login takes two requests, and so does a download. */
function limitByAddress(
  { limiter }: Config,
  name: string,
  { requests, minutes }: { requests: number; minutes: number },
): RequestHandler {
  const counts = limiter({ keyPrefix: `rate:${name}`, points: requests, duration: minutes * 60 });
  return async (req, res, next) => {
    // Some gateways add a port to the address. An IPv6 address counts together with its network.
    const address = (req.ip ?? '').replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
    const { consumedPoints, msBeforeNext } = await counts.penalty(ipKeyGenerator(address));
    if (consumedPoints <= requests) return next();
    res.set('Retry-After', String(Math.ceil(msBeforeNext / 1000)));
    next(refusal(429));
  };
}

/** In production the cookie is sent only over HTTPS, and without it every login "took too long". */
function warnOfPlainHttp(): RequestHandler {
  let hasWarned = false;
  return (req, _res, next) => {
    if (!hasWarned && !req.secure) {
      hasWarned = true;
      console.error(
        'A request does not look like HTTPS, so it gets no session cookie. Set TRUSTED_PROXIES to the number of proxies in front, and have them send X-Forwarded-Proto.',
      );
    }
    next();
  };
}
