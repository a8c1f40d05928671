import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy } from 'passport-arcotid';
import { accountPage, loginPage } from './pages.mjs';

export function createApp({ endpoint, orgName, scripts, demoUser, sessionSecret }) {
  const passport = new Passport();
  passport.use(new Strategy({ endpoint, orgName }));
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user, done) => done(null, user));

  const app = express();
  app.locals.demoUser = demoUser;
  app.locals.scripts = scripts.map((file) => `/vendor/${basename(file)}`);
  scripts.forEach((file, index) => {
    app.get(app.locals.scripts[index], (req, res) => res.sendFile(file, { dotfiles: 'allow' }));
  });
  app.use(express.static(fileURLToPath(new URL('public', import.meta.url))));
  app.use(express.json());
  app.use(
    session({
      secret: sessionSecret,
      resave: false,
      saveUninitialized: false,
      cookie: { sameSite: 'lax' },
    }),
  );
  app.use(passport.session());

  app.get('/login', (req, res) => res.send(loginPage(req)));
  app.post('/login', passport.authenticate('arcotid'), (req, res) => {
    const {
      daysLeftToExpire,
      validityEndTime,
      lastSuccessAuthAttemptTime,
      numberOfFailedAuthAttempts,
      profileName,
    } = req.authInfo;
    req.session.credential = {
      daysLeftToExpire,
      validityEndTime,
      lastSuccessAuthAttemptTime,
      numberOfFailedAuthAttempts,
      profileName,
    };
    res.json(req.user);
  });
  app.get('/', (req, res) => (req.user ? res.send(accountPage(req)) : res.redirect('/login')));
  app.post('/logout', (req, res, next) =>
    req.logout((error) => (error ? next(error) : res.redirect('/login'))),
  );
  return app;
}
