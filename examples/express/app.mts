import { fileURLToPath } from 'node:url';
import express, { type ErrorRequestHandler, type Express as App } from 'express';
import { AuthMinderError, browserFiles } from 'passport-arcotid';
import { loggedIn, logOut, renewFirst } from './account.mjs';
import { addArcotID } from './arcotid.mjs';
import { loadBill } from './bills.mjs';
import type { Config } from './config.mjs';
import { addGuards, securityHeaders } from './security.mjs';
import { errorPage } from './views/layout.mjs';
import { accountPage, billPage, enrolPage, loginPage, passwordPage } from './views/pages.mjs';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export function createApp(config: Config): App {
  const app = express();
  app.locals.config = config;
  app.set('trust proxy', config.proxies);

  app.use(securityHeaders(config), express.static(here('public')));
  app.use('/page', browserFiles({ client: config.client }), express.static(here('page')));
  addGuards(app, config);
  app.use(express.json({ limit: '32kb' }));
  app.locals.strategy = addArcotID(app, config);

  app.get('/login', loginPage);
  app.get('/invitation/:token', enrolPage);
  app.get('/', loggedIn, renewFirst, accountPage);
  app.get('/bills/:id', loggedIn, renewFirst, loadBill, billPage);
  app.get('/password', loggedIn, passwordPage);
  app.post('/logout', logOut);
  if (config.outboxPage) app.get('/outbox', config.outboxPage);

  app.use((req, res) => res.status(404).send(errorPage(req, 404)));
  app.use(showError);
  return app;
}

const showError: ErrorRequestHandler = (error, req, res, next) => {
  if (res.headersSent) return next(error);
  const status: number = error.status ?? 503; // Redis's errors have none.
  // A 4xx is not logged, because a body parser's error holds the body, and so perhaps a password.
  if (status < 500) return res.status(status).send(errorPage(req, status));
  console.error(error.stack);
  if (req.path === '/logout') return res.redirect('/login'); // Its cookie is cleared all the same.
  // A request without this header has not reached the strategy or a route, so it has changed nothing.
  if (!res.get('ArcotID-Outcome')) res.set('ArcotID-Outcome', 'unchanged');
  if (!req.is('json')) return res.status(status).send(errorPage(req, status));
  res.status(status).json({ code: error instanceof AuthMinderError ? error.code : 'unavailable' });
};
