// One guarded route, /login, in each framework, with a session store that really waits.
import { randomBytes } from 'node:crypto';
import fastifyCookie from '@fastify/cookie';
import { Authenticator } from '@fastify/passport';
import secureSession from '@fastify/secure-session';
import fastifySession from '@fastify/session';
import { bodyParser } from '@koa/bodyparser';
import { Controller, HttpCode, Module, Post, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express5 from 'express';
import express4 from 'express4';
import fastify from 'fastify';
import Koa from 'koa';
import koaPassport from 'koa-passport';
import koaSession from 'koa-session';
import passport07 from 'passport';
import passport06 from 'passport06';
import * as fastifyRecipe from '../../examples/frameworks/fastify.mjs';
import { secret, sessions, slowKoaStore, slowStore, withUsers } from '../support/app.mjs';
import { closing } from '../support/cleanup.mjs';

const DELAY = 5;

export const storedFastifySessions = (app) =>
  app
    .register(fastifyCookie)
    .register(fastifySession, { secret, store: slowStore(DELAY), cookie: { secure: false } });

const cookieFastifySessions = (app) =>
  app
    .register(secureSession, { key: randomBytes(32) })
    // As compression does.
    .addHook('onSend', () => new Promise((resolve) => setTimeout(resolve, DELAY)));

/** Fastify drops a second response without a trace on the wire, so it is counted at its start. */
const countSends = (app, seen) =>
  app.addHook('onSend', (req, reply, payload, done) => (seen.sends++, done()));

const onExpress =
  (express, { Passport }) =>
  ({ strategy, route, custom, handler }) => {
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
      .use(express.json(), sessions({ store: slowStore(DELAY) }), passport.session())
      .post('/login', guard, (req, res) => res.json(handler()))
      .post('/me', (req, res) => res.json({ ...req.user }));
  };

const onFastify =
  (addSessions) =>
  async ({ strategy, route, custom, handler, seen, names = 'arcotid' }) => {
    const [app, passport] = [closing(countSends(fastify(), seen)), new Authenticator()];
    passport.use(strategy);
    passport.registerUserSerializer(async (user) => user);
    passport.registerUserDeserializer(async (user) => user);
    await addSessions(app).register(passport.initialize()).register(passport.secureSession());
    async function callback(req, reply, error, user, info, status) {
      if (error) throw error;
      if (!user) return reply.code(status).send({});
      await req.logIn(user, route);
    }
    const preValidation = passport.authenticate(names, route, custom ? callback : undefined);
    await app
      .post('/login', { preValidation }, async () => handler())
      .post('/me', async (req) => ({ ...req.user }))
      .post('/challenge', (req) => strategy.challenge(req))
      .ready();
    return app.routing;
  };

function onKoa({ strategy, route, custom, handler }) {
  const app = Object.assign(new Koa({ keys: [secret] }), { silent: true });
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
    .use(koaSession({ store: slowKoaStore(DELAY) }, app))
    .use(passport.initialize())
    .use(passport.session())
    .use((ctx, next) => (ctx.path === '/me' ? (ctx.body = { ...ctx.state.user }) : next()))
    .use(custom ? withCallback : passport.authenticate('arcotid', route))
    .use((ctx) => (ctx.body = handler()))
    .callback();
}

const onNest =
  (platform) =>
  async ({ strategy, route, custom, handler, seen }) => {
    passport07.use(strategy);
    class Guard extends AuthGuard('arcotid') {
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

    const adapter = platform === 'fastify' ? [new FastifyAdapter()] : [];
    const app = closing(await NestFactory.create(Root, ...adapter, { logger: false }));
    const instance = app.getHttpAdapter().getInstance();
    if (platform === 'express') {
      await app.use(sessions({ store: slowStore(DELAY) })).init();
      return instance;
    }
    await storedFastifySessions(countSends(instance, seen));
    instance.post('/challenge', (req) => strategy.challenge(req));
    await app.init();
    return (await instance.ready()).routing;
  };

/** Each gives a request listener. `handler` is what the guard protects. */
export const FRAMEWORKS = {
  'Express 5': onExpress(express5, passport07),
  'Express 4': onExpress(express4, passport06),
  'Fastify with @fastify/session': onFastify(storedFastifySessions),
  'Fastify with @fastify/secure-session': onFastify(cookieFastifySessions),
  Koa: onKoa,
  'NestJS on Express': onNest('express'),
  'NestJS on Fastify': onNest('fastify'),
};

/** The manual's recipe as it is. Its handler is watched from outside. */
export async function recipeForFastify({ endpoint, handler, seen }) {
  const sessions = (app) =>
    storedFastifySessions(countSends(app, seen)).addHook('onRoute', (route) => {
      const own = route.handler;
      if (route.url === '/login') route.handler = (...args) => (handler(), own(...args));
    });
  return closing(await fastifyRecipe.createApp({ endpoint, sessions })).routing;
}
