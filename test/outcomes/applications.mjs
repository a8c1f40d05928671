// One application in two frameworks, with the guards that the example puts in front of its routes.
// Each guard turns away a request that comes again after it has succeeded.
import fastifyCookie from '@fastify/cookie';
import { Authenticator } from '@fastify/passport';
import fastifySession from '@fastify/session';
import express from 'express';
import fastify from 'fastify';
import { Passport } from 'passport';
import { enrolment, passwordChange, recovery, roaming } from 'passport-arcotid';
import { secret, sessions, withUsers } from '../support/app.mjs';
import { closing } from '../support/cleanup.mjs';

/**
 * `bank` is the application's database, which the test reads afterwards. `bank.timeOut(status)` answers
 * the latest request as timeout middleware does, without stopping its route.
 */
function partsOf(strategy, bank) {
  const sendOtp = (req, { otp }) => bank.codes.push(otp);
  const hooks = {
    strategy,
    beforeChange: () => bank.log.push('beforeChange'),
    onChange(req, { outcomeUnknown }) {
      bank.log.push(outcomeUnknown ? 'onChange, unconfirmed' : 'onChange');
      if (!outcomeUnknown) bank.invitee = undefined;
    },
  };
  return {
    routes: {
      '/device': roaming({ strategy, sendOtp }),
      '/enrol': enrolment({ ...hooks, user: () => bank.invitee }),
      '/password': passwordChange(hooks),
      '/recover': recovery({ ...hooks, sendOtp }),
    },
    stepUp: { session: false, purpose: 'pay' },
    /** The status with which a guard turns that request away, if it does. */
    guard({ url, user }) {
      if (url === '/password' && !user) return 403;
      if (url === '/pay' && !user) return 401;
      if (url === '/pay' && bank.payments > 0 && bank.hidesPaid) return 404;
      return undefined;
    },
    pay: () => ({ payments: ++bank.payments }),
  };
}

/** Passport's custom callback as many applications write it: a refusal and an error get a 200 too. */
const answering200 = (passport, options, handler) => (req, res, next) =>
  passport.authenticate('arcotid', options, (error, user) => {
    if (error || !user) res.json({ success: false });
    else handler(req, res);
  })(req, res, next);

/** The error handler of the servers that adopters copy. */
function handleError(error, res) {
  if (!res.get('ArcotID-Outcome')) res.set('ArcotID-Outcome', 'unchanged');
  res.status(error.status).json({ code: 'unavailable' });
}

function expressApp(strategy, bank, stepUpWith) {
  const { routes, stepUp, guard, pay } = partsOf(strategy, bank);
  const passport = withUsers(new Passport(), strategy);
  const app = express().set('env', 'test').use(express.json(), sessions());
  app.use(passport.session(), strategy.session());
  app.use((req, res, next) => {
    bank.timeOut = (status) => handleError({ status }, res);
    return guard(req) ? res.sendStatus(guard(req)) : next();
  });
  app.post('/login', passport.authenticate('arcotid'), (req, res) => res.json({}));
  const carryOut = (req, res) => res.json(pay());
  app.post('/pay', stepUpWith(passport, stepUp, carryOut));
  for (const [path, route] of Object.entries(routes)) app.post(path, route);
  // Express's own handler would destroy the connection of a request that has timed out.
  return app.use((error, req, res, next) => res.headersSent || next(error));
}

export const onExpress = (strategy, bank) =>
  expressApp(strategy, bank, (passport, options, handler) => [
    passport.authenticate('arcotid', options),
    handler,
  ]);

export const withCustomCallback = (strategy, bank) => expressApp(strategy, bank, answering200);

export async function onFastify(strategy, bank) {
  const { routes, stepUp, guard, pay } = partsOf(strategy, bank);
  const [app, passport] = [closing(fastify()), new Authenticator()];
  passport.use(strategy);
  passport.registerUserSerializer(async (user) => user);
  passport.registerUserDeserializer(async (user) => user);
  await app.register(fastifyCookie).register(fastifySession, { secret, cookie: { secure: false } });
  await app.register(passport.initialize()).register(passport.secureSession());
  app.addHook('preValidation', strategy.session());
  app.addHook('preValidation', async (req, reply) => {
    bank.timeOut = (status) => void reply.code(status).send({ code: 'timeout' });
    if (guard(req)) throw Object.assign(new Error('Turned away'), { statusCode: guard(req) });
  });
  app.post('/login', { preValidation: passport.authenticate('arcotid') }, async () => ({}));
  app.post('/pay', { preValidation: passport.authenticate('arcotid', stepUp) }, async () => pay());
  for (const [path, route] of Object.entries(routes)) {
    app.post(path, async (req, reply) => {
      const { status, headers, body } = await route.answer(req);
      reply.code(status).headers(headers);
      return body;
    });
  }
  await app.ready();
  return app.routing;
}
