// The same small application on each session middleware.
import fastifyCookie from '@fastify/cookie';
import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import koaPassport from 'koa-passport';
import { roaming, Strategy } from 'passport-arcotid';
import { secret, serve, slowKoaStore, slowStore, withUsers } from '../../support/app.mjs';
import { closing } from '../../support/cleanup.mjs';
import { gateBefore } from '../../support/gate.mjs';
import { alice, developmentServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { NEWEST } from '../../support/versions.mjs';

export const carol = { userName: 'carol', password: 'pw' };

const STEP_UP = {
  session: false,
  userName: (req) => req.user?.userName,
  purpose: (req) => req.query.for,
};

/** What the routes do, given a request with `session`, `user` and `query`. */
const state = ({ user, session }) => ({
  user: user?.userName,
  data: session.data,
  note: session.note,
});
const write = ({ session, query }) => ((session[query.key] = query.value), {});
const confirmed = ({ session, user, query }) => {
  if (query.note) session.note = query.note;
  return { confirmed: user.userName };
};

export const onExpress =
  (options, before = [], packages = NEWEST) =>
  async (strategy) => {
    const { express5: express, expressSession } = packages;
    const passport = withUsers(new packages.passport.Passport(), strategy);
    const answer = (route) => (req, res) => res.json(route(req));
    const middleware = expressSession({
      secret,
      resave: false,
      saveUninitialized: false,
      store: slowStore(1),
      ...(await options?.()),
    });
    return express()
      .set('env', 'test')
      .use(express.json(), middleware, passport.session(), ...before)
      .post('/login', passport.authenticate('arcotid', { failureMessage: true }), answer(state))
      .post('/keep', passport.authenticate('arcotid', { keepSessionInfo: true }), answer(state))
      .post('/confirm', passport.authenticate('arcotid', STEP_UP), answer(confirmed))
      .post('/arcotid', roaming({ strategy }))
      .post('/logout', (req, res) => req.logout(() => res.json({})))
      .post('/destroy', (req, res) => req.session.destroy(() => res.json({})))
      .post('/write', answer(write))
      .post('/state', answer(state));
  };

export const fastifyWith = (packages, options) => async (strategy) => {
  const { fastify, fastifyPassport, fastifySession } = packages;
  const [app, passport] = [closing(fastify()), new fastifyPassport.Authenticator()];
  passport.use(strategy);
  passport.registerUserSerializer(async (user) => user);
  passport.registerUserDeserializer(async (user) => user);
  await app
    .register(fastifyCookie)
    .register(fastifySession, { secret, cookie: { secure: false }, ...options });
  await app.register(passport.initialize()).register(passport.secureSession());
  const behind = (options) => ({ preValidation: passport.authenticate('arcotid', options) });
  await app
    .post('/login', behind({ failureMessage: true }), async (req) => state(req))
    .post('/confirm', behind(STEP_UP), async (req) => confirmed(req))
    .post('/logout', (req) => req.logOut().then(() => ({})))
    .post('/destroy', (req) => req.session.destroy().then(() => ({})))
    .post('/write', async (req) => write(req))
    .post('/state', async (req) => state(req))
    .ready();
  return app.routing;
};
export const onFastify = fastifyWith(NEWEST);

export const koaWith = (packages, options) => (strategy) => {
  const { Koa, koaSession } = packages;
  const [app, router] = [new Koa({ keys: [secret] }), new Router()];
  const passport = withUsers(new koaPassport.KoaPassport(), strategy);
  const store = slowKoaStore(1);
  const answer = (route) => (ctx) => {
    ctx.body = route({ session: ctx.session, user: ctx.state.user, query: ctx.query });
  };
  router
    .post('/login', passport.authenticate('arcotid', { failureMessage: true }), answer(state))
    .post('/confirm', passport.authenticate('arcotid', STEP_UP), answer(confirmed))
    .post('/challenge', async (ctx) => (ctx.body = await strategy.challenge(ctx)))
    .post('/logout', (ctx) => ctx.logout().then(() => (ctx.body = {})))
    .post('/destroy', (ctx) => ([ctx.session, ctx.body] = [null, {}]))
    .post('/write', answer(write))
    .post('/state', answer(state));
  app.use(bodyParser()).use(koaSession({ store, ...options }, app));
  app.use(passport.initialize()).use(passport.session()).use(router.routes());
  return Object.assign(app, { silent: true }).callback();
};
export const onKoa = koaWith(NEWEST);

/** The application, with a gate before AuthMinder. Each `browser()` has its own cookies. */
export async function startGated(create, options) {
  const server = await developmentServer({ users: [alice, carol], maxFailures: 1e6 });
  const { endpoint, hold } = await gateBefore(server);
  const strategy = new Strategy({ endpoint, ...options });
  closing(strategy.client);
  const { url } = await serve(await create(strategy));

  function browser() {
    const send = fetchWithCookies(url);
    const signed = async ({ headers }, user = alice) => {
      const [, challenge] = /challenge="(.+?)"/.exec(headers.get('WWW-Authenticate'));
      return { signedChallenge: await server.sign({ ...user, challenge }) };
    };
    const answer = async (path, user) => signed(await send.post(path), user);
    return {
      ...send,
      signed,
      answer,
      logIn: async (user) => send.post('/login', await answer('/login', user)),
      state: async () => (await send.post('/state')).body,
    };
  }
  const stateOf = async (Cookie) =>
    (await fetch(`${url}/state`, { method: 'POST', headers: { Cookie } })).json();
  return { url, server, hold, browser, stateOf };
}
