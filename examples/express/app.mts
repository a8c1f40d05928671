import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import express, {
  type ErrorRequestHandler,
  type Express as App,
  type Request,
  type RequestHandler,
} from 'express';
import { Passport } from 'passport';
import {
  AuthMinderClient,
  AuthMinderError,
  browserFiles,
  type Failure,
  type IssuedChallenge,
  MemoryState,
  type Profile,
  Strategy,
} from 'passport-arcotid';
import { takeNews } from './changes.mjs';
import { limitByAddress } from './limits.mjs';
import { latestPayments, payments } from './payments.mjs';
import { memoryRecords } from './records.mjs';
import { loggedIn, noStore, ownPagesOnly, securityHeaders, warnOfPlainHttp } from './security.mjs';
import { selfService } from './self-service.mjs';
import { sessions } from './sessions.mjs';
import type { Account, Config } from './types.mjs';
import { accountPage } from './views/account.mjs';
import { errorPage, outboxPage } from './views/layout.mjs';
import { classicPage, loginPage } from './views/login.mjs';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export function createApp(config: Config): App {
  const { orgName, sharedState = new MemoryState(), outbox, records = memoryRecords() } = config;
  const client = new AuthMinderClient(config.clientOptions);
  const options = { client, orgName, sharedState };
  const strategy = new Strategy(options, toAccount);
  const onChallenge = (req: Request, issued: IssuedChallenge) =>
    req.res?.send(classicPage(req, issued));

  const passport = new Passport();
  passport.use(strategy);
  passport.use('arcotid-classic', new Strategy({ ...options, onChallenge }, toAccount));
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user: Account, done) => done(null, user));

  const app = express();
  app.set('trust proxy', config.proxies ?? 0);
  Object.assign(app.locals, { config, strategy });
  app.use(securityHeaders(), express.static(here('public')));
  const [script, ...others] = config.scripts;
  app.use('/page', browserFiles({ client: others.length > 0 ? dirname(script) : script }));
  app.use('/page', express.static(here('page')));

  app.use(noStore, warnOfPlainHttp(config), ownPagesOnly);
  const logins = { name: 'login', requests: 60, minutes: 1 };
  const limitLogins = limitByAddress(config, logins);
  app.post(['/login', '/payments', '/payments/:id'], limitLogins).use('/classic', limitLogins);
  // This one counts within the process, so that opening a link stores nothing in Redis.
  app.get('/invitation/:token', limitByAddress({}, { ...logins, name: 'invitation' }));
  for (const name of ['arcotid', 'enrol', 'password', 'recover']) {
    const paths = name === 'enrol' ? '/invitation/:token' : `/${name}`;
    app.post(paths, limitByAddress(config, { name, requests: 20, minutes: 15 }));
  }
  app.use(express.json({ limit: '32kb' }), express.urlencoded({ limit: '32kb' }));
  app.use(sessions(config), passport.session(), strategy.session());

  app.get('/login', (req, res) => res.send(loginPage(req)));
  app.post('/login', passport.authenticate('arcotid'), (req, res) => res.json(req.user));

  // The same login as a plain form: GET renders a challenge into it, and POST brings its signature.
  const classic: RequestHandler = (req, res, next) => {
    const decide = (error: unknown, user: Account | false, failure: Failure): void => {
      if (error) return next(error);
      if (user) return req.logIn(user, (error) => (error ? next(error) : res.redirect('/')));
      const userName = typeof req.body.userName === 'string' ? req.body.userName.slice(0, 256) : '';
      res.redirect(`/classic?${new URLSearchParams({ refused: failure.code, userName })}`);
    };
    passport.authenticate('arcotid-classic', decide)(req, res, next);
  };
  app.route('/classic').get(classic).post(classic);

  app.get('/', loggedIn, async (req, res) => {
    const latest = await latestPayments(req, records);
    res.send(accountPage(req, latest, await takeNews(req.user as Account, records)));
  });
  app.post('/logout', (req, res, next) => {
    req.session.destroy((error) => (error ? next(error) : res.redirect('/login')));
  });

  app.use(selfService(strategy, config, records));
  app.use('/payments', payments(passport, records));
  if (outbox) app.get('/outbox', (req, res) => res.send(outboxPage(req, outbox)));

  app.use((req, res) => res.status(404).send(errorPage(req, 404)));
  app.use(showError);
  return app;
}

/** The session is stored as JSON, so the dates that the account page shows become texts. */
function toAccount(profile: Profile): Account {
  const { userName, orgName, loginStamp, expiry, daysLeftToExpire, profileName } = profile;
  const credential = {
    expiry,
    daysLeftToExpire,
    profileName,
    validUntil: profile.validityEndTime?.toISOString(),
    lastLogin: profile.lastSuccessAuthAttemptTime?.toISOString(),
    failures: profile.numberOfFailedAuthAttempts,
  };
  return { userName, orgName, loginStamp, credential };
}

const showError: ErrorRequestHandler = (error, req, res, next) => {
  if (res.headersSent) return next(error);
  const status: number = error.status ?? 503; // Redis's errors have none.
  // A 4xx is not logged, because a body parser's error holds the body, and so perhaps a password.
  if (status >= 500) console.error(error.stack);
  // A logout has cleared the cookie before it needs the store.
  if (status >= 500 && req.path === '/logout') return res.redirect('/login');
  if (status < 500 || !req.is('json')) return res.status(status).send(errorPage(req, status));
  // A request without this header has not reached the strategy or a route, so it has changed nothing.
  if (!res.get('ArcotID-Outcome')) res.set('ArcotID-Outcome', 'unchanged');
  res.status(status).json({ code: error instanceof AuthMinderError ? error.code : 'unavailable' });
};
