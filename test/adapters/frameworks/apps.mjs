// One guarded route, /login, in each framework, with a session store that really waits.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import fastifyCookie from '@fastify/cookie';
import { bodyParser } from '@koa/bodyparser';
import koaPassport from 'koa-passport';
import passport07 from 'passport';
import passport06 from 'passport06';
import * as fastifyRecipe from '../../../examples/frameworks/fastify.mjs';
import { secret, slowKoaStore, slowStore, withUsers } from '../../support/app.mjs';
import { closing } from '../../support/cleanup.mjs';
import { NEEDS } from '../../support/needs.mjs';
import { describeVersion, FASTIFY_5_12_8, NEWEST, OLDEST } from '../../support/versions.mjs';
import { withCompareAndSet } from '../sessions/stores.mjs';

const DELAY = 5;

export const storedFastifySessions = (app, { fastifySession } = NEWEST, wait = DELAY) =>
  app.register(fastifyCookie).register(fastifySession, {
    secret,
    store: withCompareAndSet(slowStore(wait)),
    cookie: { secure: false },
  });

const cookieFastifySessions = (app, { secureSession }, wait = () => sleep(DELAY)) =>
  app
    .register(secureSession, { key: randomBytes(32) })
    // As compression does.
    .addHook('onSend', async () => void (await wait()));

const expressSessions = ({ expressSession }, wait = DELAY) =>
  expressSession({ secret, resave: false, saveUninitialized: false, store: slowStore(wait) });

/** Fastify drops a second response without a trace on the wire, so it is counted at its start. */
export const countSends = (app, seen) =>
  app.addHook('onSend', (req, reply, payload, done) => (seen.sends++, done()));

const onExpress =
  (packages, major) =>
  ({ strategy, route, custom, handler, wait }) => {
    const express = packages[`express${major}`];
    const { Passport } = major === 4 ? passport06 : packages.passport;
    const passport = withUsers(new Passport(), strategy);
    const withCallback = (req, res, next) =>
      passport.authenticate('arcotid', route, (error, user, info, status) => {
        if (error) next(error);
        else if (user) req.logIn(user, route, next);
        else res.status(status).json({});
      })(req, res, next);
    const guard = custom ? withCallback : passport.authenticate('arcotid', route);
    return express()
      .set('env', 'test')
      .use(express.json(), expressSessions(packages, wait), passport.session(), strategy.session())
      .post('/login', guard, (req, res) => res.json(handler()))
      .post('/me', (req, res) => res.json({ ...req.user }));
  };

const onFastify =
  (packages, addSessions) =>
  async ({ strategy, route, custom, handler, seen, wait, names = 'arcotid' }) => {
    const app = closing(countSends(packages.fastify(), seen));
    const passport = new packages.fastifyPassport.Authenticator();
    passport.use(strategy);
    passport.registerUserSerializer(async (user) => user);
    passport.registerUserDeserializer(async (user) => user);
    await addSessions(app, packages, wait)
      .register(passport.initialize())
      .register(passport.secureSession());
    app.addHook('preValidation', strategy.session());
    const callback =
      custom === 'throws'
        ? fastifyRecipe.afterArcotID
        : async (req, reply, error, user, info, status) => {
            if (error) throw error;
            if (!user) return reply.code(status).send({});
            await req.logIn(user, route);
          };
    const preValidation = passport.authenticate(names, route, custom ? callback : undefined);
    await app
      .post('/login', { preValidation }, async () => handler())
      .post('/me', async (req) => ({ ...req.user }))
      .post('/challenge', (req) => strategy.challenge(req))
      .ready();
    return Object.assign((req, res) => app.routing(req, res), { app });
  };

const onKoa =
  (packages) =>
  ({ strategy, route, custom, handler, wait = DELAY }) => {
    const app = Object.assign(new packages.Koa({ keys: [secret] }), { silent: true });
    const passport = withUsers(new koaPassport.KoaPassport(), strategy);
    const withCallback = (ctx, next) =>
      passport.authenticate('arcotid', route, async (error, user, info, status) => {
        if (error) throw error;
        if (!user) return void (ctx.status = status);
        await ctx.login(user, route);
        await next();
      })(ctx, next);
    return app
      .use(bodyParser())
      .use(packages.koaSession({ store: slowKoaStore(wait) }, app))
      .use(passport.initialize())
      .use(passport.session())
      .use(strategy.session())
      .use((ctx, next) => (ctx.path === '/me' ? (ctx.body = { ...ctx.state.user }) : next()))
      .use(custom ? withCallback : passport.authenticate('arcotid', route))
      .use((ctx) => (ctx.body = handler()))
      .callback();
  };

const onNest =
  (packages, platform) =>
  async ({ strategy, route, custom, handler, seen, wait }) => {
    const { Controller, HttpCode, Module, Post, UseGuards } = packages.nestCommon;
    // NestJS uses the global Passport of whichever copy is installed beside it.
    (packages === OLDEST ? NEEDS.oldVersions.require('passport') : passport07).use(strategy);
    class Guard extends packages.nestPassport.AuthGuard('arcotid') {
      getAuthenticateOptions = () => route;
      handleRequest(error, user, ...rest) {
        return custom && user ? { ...user } : super.handleRequest(error, user, ...rest);
      }
    }
    class Routes {
      login() {
        return handler();
      }
    }
    const login = Object.getOwnPropertyDescriptor(Routes.prototype, 'login');
    for (const decorate of [Post('login'), HttpCode(200), UseGuards(new Guard())]) {
      decorate(Routes.prototype, 'login', login);
    }
    class Root {}
    Controller()(Routes);
    Module({ controllers: [Routes] })(Root);

    const adapter = platform === 'fastify' ? [new packages.nestFastify.FastifyAdapter()] : [];
    const { NestFactory } = packages.nestCore;
    const app = closing(await NestFactory.create(Root, ...adapter, { logger: false }));
    const instance = app.getHttpAdapter().getInstance();
    if (platform === 'express') {
      await app.use(expressSessions(packages, wait), strategy.session()).init();
      return instance;
    }
    await storedFastifySessions(countSends(instance, seen), packages, wait);
    instance.addHook('preValidation', strategy.session());
    instance.post('/challenge', (req) => strategy.challenge(req));
    await app.init();
    return (await instance.ready()).routing;
  };

const frameworksOf = (packages, suffix = '') => ({
  [`Express 5${suffix}`]: onExpress(packages, 5),
  [`Express 4${suffix}`]: onExpress(packages, 4),
  [`Fastify with @fastify/session${suffix}`]: onFastify(packages, storedFastifySessions),
  [`Fastify with @fastify/secure-session${suffix}`]: onFastify(packages, cookieFastifySessions),
  [`Koa${suffix}`]: onKoa(packages),
  [`NestJS on Express${suffix}`]: onNest(packages, 'express'),
  [`NestJS on Fastify${suffix}`]: onNest(packages, 'fastify'),
});

/**
 * Each gives a request listener, for a strategy with `sharedState`. `handler` is what the guard protects, and `wait` is awaited
 * wherever the sessions take time.
 */
export const FRAMEWORKS = {
  ...frameworksOf(NEWEST),
  ...frameworksOf(OLDEST, ' at its oldest'),
  'Fastify 5.12.8': onFastify(FASTIFY_5_12_8, storedFastifySessions),
};

/** `describe`, for a title that begins with one of those names. */
export const describeFramework = (title, tests) =>
  describeVersion(/at its oldest|5\.12\.8/.test(title), title, tests);

/** Whether that application's refusals end in an error, in place of its failureRedirect. */
export const isOldFastify = (name) => /^Fastify.*(oldest|5\.12\.8)/.test(name);

/** The manual's recipe as it is. Its handler is watched from outside. */
export async function recipeForFastify({ endpoint, handler, seen }) {
  const sessions = (app) =>
    storedFastifySessions(countSends(app, seen)).addHook('onRoute', (route) => {
      const own = route.handler;
      if (route.url === '/login') route.handler = (...args) => (handler(), own(...args));
    });
  return closing(await fastifyRecipe.createApp({ endpoint, sessions })).routing;
}
