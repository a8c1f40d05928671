// What stands in front of the login: headers, and the guard against forged requests.
import type { RequestHandler } from 'express';
import helmet from 'helmet';
import type { Config } from './types.mjs';

/** The page handles the password, so it may load nothing, and talk to nobody, but this origin. */
export function securityHeaders(): RequestHandler {
  const [self, none] = [["'self'"], ["'none'"]];
  return helmet({
    // Under Helmet's default policy, a form's Origin would be `null`.
    referrerPolicy: { policy: 'same-origin' },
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

/**
 * Stops cross-site request forgery, also from a sibling subdomain. Old browsers send no
 * Sec-Fetch-Site, and no browser does over plain HTTP. A request with neither header is not a browser's.
 */
export const ownPagesOnly: RequestHandler = (req, _res, next) => {
  const [site, origin] = [req.get('Sec-Fetch-Site'), req.get('Origin')];
  const isFromOwnPage = site
    ? site === 'same-origin' || site === 'none'
    : !origin || origin.replace(/^https?:\/\//, '') === req.host;
  if (isFromOwnPage || ['GET', 'HEAD', 'OPTIONS'].includes(req.method)) next();
  else next(Object.assign(new Error('A request from another site'), { status: 403 }));
};

/** In production the cookie is sent only over HTTPS, and without it every login "took too long". */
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
