// The same small application on each framework and session middleware.
import { randomBytes, randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import fastifyCookie from '@fastify/cookie';
import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import globalPassport from 'passport';
import { MemoryState, roaming, Strategy } from 'passport-arcotid';
import { secret, serve, slowKoaStore, slowStore, withUsers } from '../../support/app.mjs';
import { closing } from '../../support/cleanup.mjs';
import { gateBefore } from '../../support/gate.mjs';
import { long } from '../../support/sample.mjs';
import { alice, developmentServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { describeVersion, NEWEST, OLD_KOA, OLDEST } from '../../support/versions.mjs';
import { withCompareAndSet } from './stores.mjs';

export const carol = { userName: 'carol', password: 'pw' };

const STEP_UP = {
  session: false,
  userName: (req) => req.user?.userName ?? 'alice',
  purpose(req) {
    if (req.query.seen) req.user.seenAt = Math.random();
    return req.query.for;
  },
};

/** What the routes do, given a request with `session`, `user` and `query`. */
const state = ({ user, session }) => ({
  user: user?.userName,
  data: session.data,
  note: session.note,
});
const PLAIN = Object.entries({
  '/state': state,
  '/messages': ({ session }) => session.messages ?? [],
  '/write': ({ session, query }) => ((session[query.key] = query.value), {}),
});
const confirmed = ({ session, user, query }) => {
  if (query.note) session.note = query.note;
  return { confirmed: user.userName };
};

/** A login by other means, and then a challenge for a step-up, in one request. */
async function enter(strategy, req, logIn) {
  const user = { userName: 'alice', orgName: 'DEFAULTORG' };
  const loginStamp = await strategy.stampFor(user).catch(() => undefined);
  await logIn({ ...user, loginStamp });
  return strategy.challenge(req, { purpose: 'x' });
}

// Each `…With` takes the packages and the options of the session middleware. What it gives takes the
// strategy and `mount`, whose middleware goes `first`, `early` (before Passport's) or `inPlace`.

function expressApp(packages, options, passport, strategy, { first, early, inPlace }) {
  const { express5: express, expressSession } = packages;
  const defaults = { secret, resave: false, saveUninitialized: false, store: slowStore(1) };
  const sessions = expressSession({ ...defaults, ...options });
  const app = express()
    .use([express.json(), first, sessions, early, passport.session(), inPlace].filter(Boolean))
    .post('/again', passport.session(), (req, res) => res.json(state(req)))
    .post('/enter', async (req, res) =>
      res.json(await enter(strategy, req, promisify(req.login).bind(req))),
    )
    .post('/logout', (req, res) => req.logout(() => res.json({})))
    .post('/destroy', (req, res) => req.session.destroy(() => res.json({})));
  for (const [path, route] of PLAIN) app.post(path, (req, res) => res.json(route(req)));
  return app;
}

const sendError = ({ status = 500, message }, res) => res.status(status).json({ message });

export const expressWith = (packages, options) => (strategy, mount) => {
  const passport = withUsers(new packages.passport.Passport(), strategy);
  const answer = (route) => (req, res) => res.json(route(req));
  return expressApp(packages, options, passport, strategy, mount)
    .post('/login', passport.authenticate('arcotid', { failureMessage: true }), answer(state))
    .post('/keep', passport.authenticate('arcotid', { keepSessionInfo: true }), answer(state))
    .post('/confirm', passport.authenticate('arcotid', STEP_UP), answer(confirmed))
    .post('/arcotid', roaming({ strategy }))
    .use((error, req, res, next) => (res.headersSent ? next() : sendError(error, res)));
};

export const nestWith = (packages, options) => async (strategy, mount) => {
  const { Controller, HttpCode, Module, Post, Req, UseGuards } = packages.nestCommon;
  // NestJS knows only the global Passport, which two instances in one process must share.
  const name = randomUUID();
  withUsers(globalPassport, Object.assign(strategy, { name }));
  class LoginGuard extends packages.nestPassport.AuthGuard(name) {
    async canActivate(context) {
      await super.canActivate(context);
      await this.logIn(context.switchToHttp().getRequest());
      return true;
    }
  }
  class StepUpGuard extends packages.nestPassport.AuthGuard(name) {
    getAuthenticateOptions = () => STEP_UP;
  }
  class Routes {}
  for (const [path, Guard, route] of [
    ['login', LoginGuard, state],
    ['confirm', StepUpGuard, confirmed],
  ]) {
    Routes.prototype[path] = (req) => route(req);
    const method = Object.getOwnPropertyDescriptor(Routes.prototype, path);
    for (const decorate of [Post(path), HttpCode(200), UseGuards(new Guard())]) {
      decorate(Routes.prototype, path, method);
    }
    Req()(Routes.prototype, path, 0);
  }
  class Root {}
  Controller()(Routes);
  Module({ controllers: [Routes] })(Root);

  const app = closing(await packages.nestCore.NestFactory.create(Root, { logger: false }));
  app.useGlobalFilters({
    catch: (error, host) => sendError(error, host.switchToHttp().getResponse()),
  });
  await app.use(expressApp(packages, options, globalPassport, strategy, mount)).init();
  return app.getHttpAdapter().getInstance();
};

/** With the option `key`, the session is that of @fastify/secure-session. */
export const fastifyWith = (packages, options) => async (strategy, mount) => {
  const { fastify, fastifyPassport } = packages;
  const [app, passport] = [closing(fastify()), new fastifyPassport.Authenticator()];
  passport.use(strategy);
  passport.registerUserSerializer(async (user) => user);
  passport.registerUserDeserializer(async (user) => user);
  if (mount.first) app.addHook('onRequest', mount.first);
  if (options?.key) await app.register(packages.secureSession, options);
  else {
    await app.register(fastifyCookie);
    await app.register(packages.fastifySession, { secret, cookie: { secure: false }, ...options });
  }
  await app.register(passport.initialize());
  if (mount.early) app.addHook('preValidation', mount.early);
  await app.register(passport.secureSession());
  if (mount.inPlace) app.addHook('preValidation', mount.inPlace);

  const behind = (...args) => ({ preValidation: passport.authenticate(...args) });
  for (const [path, route] of PLAIN) app.post(path, async (req) => route(req));
  await app
    .post('/login', behind('arcotid', { failureMessage: true }), async (req) => state(req))
    .post('/confirm', behind('arcotid', STEP_UP), async (req) => confirmed(req))
    .post('/again', behind('session'), async (req) => state(req))
    .post('/enter', (req) => enter(strategy, req, (user) => req.logIn(user)))
    .post('/logout', (req) => req.logOut().then(() => ({})))
    .post('/destroy', (req) => req.session.destroy().then(() => ({})))
    .ready();
  return app.routing;
};
export const onFastify = fastifyWith(NEWEST);

export const koaWith = (packages, options) => (strategy, mount) => {
  const { Koa, koaSession, koaPassport } = packages;
  const [app, router] = [new Koa({ keys: [secret] }), new Router()];
  const passport = withUsers(new koaPassport.KoaPassport(), strategy);
  const answer = (route) => (ctx) => {
    ctx.body = route({ session: ctx.session, user: ctx.state.user, query: ctx.query });
  };
  for (const [path, route] of PLAIN) router.post(path, answer(route));
  router
    .post('/login', passport.authenticate('arcotid', { failureMessage: true }), answer(state))
    .post('/confirm', passport.authenticate('arcotid', STEP_UP), answer(confirmed))
    .post('/again', passport.session(), answer(state))
    .post('/enter', async (ctx) => (ctx.body = await enter(strategy, ctx, ctx.login)))
    .post('/challenge', async (ctx) => (ctx.body = await strategy.challenge(ctx)))
    .post('/logout', async (ctx) => (await ctx.logout(), (ctx.body = {})))
    .post('/destroy', (ctx) => ([ctx.session, ctx.body] = [null, {}]));

  const showError = (ctx, next) =>
    next().catch(({ status = 500, message }) => Object.assign(ctx, { status, body: { message } }));
  const sessions = koaSession({ ...options }, app);
  const { first, early, inPlace } = mount;
  const steps = [showError, bodyParser(), first, sessions, passport.initialize(), early];
  for (const step of [...steps, passport.session(), inPlace, router.routes()]) {
    if (step) app.use(step);
  }
  return app.callback();
};

const connectStore = () => withCompareAndSet(slowStore(1));
const ROLLING = { rolling: true, resave: true, saveUninitialized: true };

function setUp(appWith, packages, options, traits) {
  const isKoa = appWith === koaWith;
  return {
    isOld: packages !== NEWEST,
    isKoa,
    isNest: appWith === nestWith,
    newStore: isKoa ? () => slowKoaStore(1) : connectStore,
    create: (store) => appWith(packages, { ...options, store }),
    ...traits,
  };
}

/** The applications whose sessions are in a store. */
export const STORED = {
  'express-session': setUp(expressWith, NEWEST, { cookie: { maxAge: 60_000 } }),
  'express-session that resaves and rolls': setUp(expressWith, NEWEST, ROLLING, { rolls: true }),
  'the oldest express-session': setUp(expressWith, OLDEST, ROLLING, { rolls: true }),
  NestJS: setUp(nestWith, NEWEST),
  '@fastify/session': setUp(fastifyWith, NEWEST, {}, { rolls: true }),
  '@fastify/session that saves only changes': setUp(fastifyWith, NEWEST, {
    rolling: false,
    saveUninitialized: false,
  }),
  'the oldest @fastify/session': setUp(
    fastifyWith,
    OLDEST,
    {},
    { rolls: true, keepsOldSessions: true },
  ),
  'koa-session': setUp(koaWith, NEWEST),
  'the oldest koa-session 7, rolling': setUp(koaWith, OLDEST, { rolling: true }, { rolls: true }),
  ...Object.fromEntries(
    Object.entries(OLD_KOA).map(([version, packages]) => [
      `koa-session ${version}`,
      setUp(koaWith, packages),
    ]),
  ),
};

/** One of those for each way to reach a session, for tests on which the other differences have no bearing. */
export const MAIN = Object.fromEntries(
  [
    'express-session that resaves and rolls',
    'NestJS',
    '@fastify/session',
    'the oldest @fastify/session',
    'koa-session',
    'koa-session 5.13',
  ].map((name) => [name, STORED[name]]),
);

const inCookie = (...args) => ({ ...setUp(...args), newStore() {} });

/** Those whose sessions are in a cookie. */
export const IN_COOKIE = {
  '@fastify/secure-session': inCookie(fastifyWith, NEWEST, { key: randomBytes(32) }),
  'the oldest @fastify/secure-session': inCookie(fastifyWith, OLDEST, { key: randomBytes(32) }),
  'koa-session in its cookie': inCookie(koaWith, NEWEST),
  'koa-session 5.13 in its cookie': inCookie(koaWith, OLD_KOA['5.13']),
};

/** Defines the tests for each application, with `sharedState` and, where that is allowed, without. */
export function describeEach(setUps, title, tests) {
  for (const [name, each] of Object.entries(setUps)) {
    const needsState = each.isKoa || name in IN_COOKIE;
    for (const hasState of needsState ? [true] : [false, true]) {
      const way = `${hasState ? 'with' : 'without'} sharedState`;
      long(describeVersion, !(name in MAIN || name in IN_COOKIE))(
        each.isOld,
        `under ${name}, ${way}, ${title}`,
        () => tests({ ...each, hasState, start: (options) => startSetUp(each, hasState, options) }),
      );
    }
  }
}

export async function startSetUp({ create, newStore }, hasState, { store, ...options } = {}) {
  store ??= await newStore();
  const shared = hasState && { sharedState: new MemoryState() };
  return { ...(await startGated(create(store), { ...shared, ...options })), ...shared, store };
}

/** The application, with a gate before AuthMinder. Each `browser()` has its own cookies. */
export async function startGated(create, { server, mount, verify, ...options } = {}) {
  server ??= await developmentServer({ users: [alice, carol], maxFailures: 1e6 });
  const { endpoint, hold } = await gateBefore(server);
  const strategy = new Strategy({ endpoint, ...options }, verify);
  closing(strategy.client);
  mount ??= () => ({ inPlace: options.sharedState && strategy.session() });
  const { url } = await serve(await create(strategy, mount(strategy)));

  function browser() {
    const send = fetchWithCookies(url);
    const signed = async ({ headers, body }, user = alice) => {
      const challenge =
        body?.challenge ?? /challenge="(.+?)"/.exec(headers.get('WWW-Authenticate'))[1];
      return { signedChallenge: await server.sign({ ...user, challenge }) };
    };
    const answer = async (path, user) => signed(await send.post(path), user);
    return {
      ...send,
      signed,
      answer,
      logIn: async (user) => send.post('/login', await answer('/login', user)),
      state: async () => (await send.post('/state')).body,
      /** Signs a challenge and posts it. Once that waits for AuthMinder, gives the function that lets it finish. */
      async begin(path, user) {
        const body = await answer(path, user);
        return hold(() => send.post(path, body));
      },
    };
  }

  async function loggedIn(user) {
    const own = browser();
    const { status, body } = await own.logIn(user);
    if (status !== 200) throw new Error(`The login got ${status}: ${body?.message}`);
    return own;
  }

  /** Posts with that cookie, whatever has become of it in its browser. */
  async function postWith(Cookie, path, data = {}) {
    const headers = { Cookie, 'Content-Type': 'application/json' };
    const response = await fetch(url + path, {
      method: 'POST',
      headers,
      body: JSON.stringify(data),
    });
    return {
      status: response.status,
      headers: response.headers,
      body: await response.json().catch(() => undefined),
    };
  }
  const stateOf = async (cookie) => (await postWith(cookie, '/state')).body;
  return { url, server, strategy, hold, browser, loggedIn, postWith, stateOf };
}
