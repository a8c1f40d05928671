import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import express from 'express';
import { Passport } from 'passport';
import { AuthMinderClient, roaming, Strategy } from 'passport-arcotid';
import { accountPage, classicPage, errorPage, loginPage } from './pages.mjs';
import { csrfProtection, limit, noStore, securityHeaders, sessions } from './security.mjs';

export function createApp(config) {
  const { orgName, challengeStore: store } = config;
  const client = new AuthMinderClient(config.clientOptions);
  const onChallenge = (req, issued) => req.res.send(classicPage(req, issued));

  const passport = new Passport();
  passport.use(new Strategy({ client, orgName, store }, toUser));
  passport.use('arcotid-classic', new Strategy({ client, orgName, store, onChallenge }, toUser));
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user, done) => done(null, user));

  const app = express();
  app.set('trust proxy', config.proxies ?? 0);
  app.locals.demoUsers = config.demoUsers;
  app.use(securityHeaders());
  serveFiles(app, config.scripts);

  app.use(noStore);
  app.use(['/login', '/classic'], limit({ requests: 60, minutes: 1 }));
  app.use('/arcotid', limit({ requests: 20, minutes: 15 }));
  app.use(express.json({ limit: '32kb' }), express.urlencoded({ limit: '32kb' }));
  app.use(sessions(config), csrfProtection(), passport.session());

  app.get('/login', (req, res) => res.send(loginPage(req)));
  app.post('/login', passport.authenticate('arcotid'), (req, res) => res.json(req.user));
  app.post('/arcotid', roaming({ client, orgName }));

  // The same login as a plain form: GET renders a challenge into it, and POST brings the answer.
  const classic = passport.authenticate('arcotid-classic', {
    successRedirect: '/',
    failureRedirect: '/classic?refused',
  });
  app.route('/classic').get(classic).post(classic);

  app.get('/', (req, res) => (req.user ? res.send(accountPage(req)) : res.redirect('/login')));
  app.post('/logout', (req, res, next) => {
    req.logout((error) => (error ? next(error) : res.redirect('/login')));
  });

  app.use(showError);
  return app;
}

/** What the session keeps. Picked by name, so that the reply's token stays out of it. */
function toUser(profile) {
  const { userName, orgName, expiry, daysLeftToExpire, validityEndTime, profileName } = profile;
  const { lastSuccessAuthAttemptTime: lastLogin, numberOfFailedAuthAttempts: failures } = profile;
  return {
    userName,
    orgName,
    credential: { expiry, daysLeftToExpire, validityEndTime, profileName, lastLogin, failures },
  };
}

function serveFiles(app, vendorScripts) {
  const sendFile = (file) => (req, res) => res.sendFile(file, { dotfiles: 'allow' });
  const urlOf = (file) => `/vendor/${basename(file)}`;
  app.locals.scripts = vendorScripts.map(urlOf);
  for (const file of vendorScripts) app.get(urlOf(file), sendFile(file));
  app.get('/arcotid.js', sendFile(fileURLToPath(import.meta.resolve('passport-arcotid/browser'))));
  app.use(express.static(fileURLToPath(new URL('public', import.meta.url))));
}

function showError(error, req, res, next) {
  if (res.headersSent) return next(error);
  const status = error.status ?? 500;
  // Not the 4xx errors: a body parser's holds the body, and with it answers or a signed challenge.
  if (status >= 500) console.error(error.stack);
  res.status(status).send(errorPage(req, status));
}
