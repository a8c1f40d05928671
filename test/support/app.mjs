import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy } from 'passport-arcotid';
import supertest from 'supertest';
import { closing, listen } from './cleanup.mjs';
import { alice, developmentServer } from './servers.mjs';

export const secret = 'a secret of thirty-two characters';

export const sessions = (options) =>
  session({ secret: 'test', resave: false, saveUninitialized: false, ...options });

const waitFor = (delay) => (typeof delay === 'function' ? delay() : sleep(delay));

/** A session store that is `delay` milliseconds away, or that awaits that function each time. */
export function slowStore(delay) {
  const store = new session.MemoryStore();
  for (const name of ['get', 'set', 'destroy']) {
    const method = store[name].bind(store);
    store[name] = (...args) => void waitFor(delay).then(() => process.nextTick(method, ...args));
  }
  return store;
}

/** The same for koa-session. `sessions` has each one's data, and when the store may drop it. */
export function slowKoaStore(delay) {
  const sessions = new Map();
  const later = (work) => waitFor(delay).then(work);
  return {
    sessions,
    get: (key) => later(() => structuredClone(sessions.get(key)?.data)),
    set: (key, data, maxAge) =>
      later(() => sessions.set(key, { data: structuredClone(data), ends: Date.now() + maxAge })),
    destroy: (key) => later(() => sessions.delete(key)),
  };
}

export function withUsers(passport, strategy) {
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user, done) => done(null, user));
  return passport.use(strategy);
}

/** Serves an app until the test ends. Each `browser()` has its own cookies. */
export async function serve(app) {
  const url = `http://127.0.0.1:${await listen(createServer(app))}`;
  return { url, browser: () => supertest.agent(url) };
}

export const showUser = (req, res) => res.json({ user: req.user, authInfo: req.authInfo });

/**
 * An Express app with the strategy on /login, and on /custom with a callback that shows failures.
 * Errors are collected in `errors`. With `sharedState`, it loads and checks the session's user.
 */
export async function startApp({
  server,
  options,
  verify,
  route,
  routes,
  framework = express,
  middleware = [framework.json(), framework.urlencoded({ extended: true }), sessions()],
} = {}) {
  server ??= await developmentServer();
  const strategy = new Strategy({ endpoint: server.endpoint, ...options }, verify);
  closing(strategy.client);
  const passport = withUsers(new Passport(), strategy);
  const errors = [];

  const app = framework();
  for (const step of middleware) app.use(step);
  if (options?.sharedState) {
    const loadUser = passport.session();
    app.use((req, res, next) => (req.session ? loadUser(req, res, next) : next()));
    app.use(strategy.session());
  }
  app.all('/login', passport.authenticate('arcotid', route), showUser);
  app.post('/custom', (req, res, next) => {
    passport.authenticate('arcotid', route, (error, user, info, status) => {
      if (error) next(error);
      else res.status(status ?? 200).json({ user, info });
    })(req, res, next);
  });
  app.get('/session', (req, res) => res.json(req.session));
  routes?.(app, passport, strategy);
  app.use((error, req, res, next) => {
    errors.push(error);
    if (res.headersSent) next();
    else res.status(error.status ?? 500).json({ error: error.message, code: error.code });
  });

  /** The first request, and the body for the second. */
  async function answer(browser, user = alice, path = '/login') {
    const { body } = await browser.post(path).expect(401);
    return { signedChallenge: await server.sign({ ...user, challenge: body.challenge }) };
  }
  const served = await serve(app);
  async function logIn(user = alice, path = '/login', browser = served.browser()) {
    const body = await answer(browser, user, path);
    return browser.post(path).send(body);
  }
  return { ...served, server, strategy, errors, answer, logIn };
}

export const verifications = (server) => server.calls.VerifyArcotIDSignedChallenge;
