import express5, { type Express as App } from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy } from 'passport-arcotid';

interface Settings {
  endpoint: string;
  secret: string;
  express?: typeof express5;
  passport?: InstanceType<typeof Passport>;
}

/** The same code serves Express 4 and 5, and Passport 0.6 and 0.7. */
export function createApp({
  endpoint,
  secret,
  express = express5,
  passport = new Passport(),
}: Settings): App {
  const app = express();

  passport.use(new Strategy({ endpoint }));
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user: Express.User, done) => done(null, user));

  app.use(express.json());
  app.use(session({ secret, resave: false, saveUninitialized: false }));
  app.use(passport.session());
  app.post('/login', passport.authenticate('arcotid'), (req, res) => res.json(req.user));

  app.get('/me', (req, res) => res.json(req.user ?? null));
  return app;
}
