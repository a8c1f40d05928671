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

/** `bank` is the application's database, which the test reads afterwards. */
function partsOf(strategy, bank) {
  const sendOtp = (req, { otp }) => bank.codes.push(otp);
  const hooks = {
    strategy,
    beforeChange: () => bank.log.push('beforeChange'),
    onChange(req, { outcomeUnknown }) {
      bank.log.push(outcomeUnknown ? 'onChange, unconfirmed' : 'onChange');
      bank.sessionsHaveEnded = true;
      if (!outcomeUnknown) bank.invitee = undefined;
    },
  };
  return {
    routes: {
      '/device': roaming({ strategy, sendOtp }),
      '/enrol': enrolment({ ...hooks, user: () => bank.invitee }),
      '/password': passwordChange(hooks),
      '/recover': recovery({ ...hooks, sendOtp, proofs: ['otp', 'questions'] }),
    },
    stepUp: { session: false, purpose: 'pay', userName: (req) => req.user.userName },
    /** The status with which a guard turns that request away, if it does. */
    guard({ url, user }) {
      if (url === '/password' && (!user || bank.sessionsHaveEnded)) return 403;
      if (url === '/pay' && !user) return 401;
      if (url === '/pay' && bank.payments > 0 && bank.hidesPaid) return 404;
      return undefined;
    },
    pay: () => ({ payments: ++bank.payments }),
  };
}

export function onExpress(strategy, bank) {
  const { routes, stepUp, guard, pay } = partsOf(strategy, bank);
  const passport = withUsers(new Passport(), strategy);
  const app = express().set('env', 'test').use(express.json(), sessions(), passport.session());
  app.use((req, res, next) => (guard(req) ? res.sendStatus(guard(req)) : next()));
  app.post('/login', passport.authenticate('arcotid'), (req, res) => res.json({}));
  app.post('/pay', passport.authenticate('arcotid', stepUp), (req, res) => res.json(pay()));
  for (const [path, route] of Object.entries(routes)) app.post(path, route);
  return app;
}

export async function onFastify(strategy, bank) {
  const { routes, stepUp, guard, pay } = partsOf(strategy, bank);
  const [app, passport] = [closing(fastify()), new Authenticator()];
  passport.use(strategy);
  passport.registerUserSerializer(async (user) => user);
  passport.registerUserDeserializer(async (user) => user);
  await app.register(fastifyCookie).register(fastifySession, { secret, cookie: { secure: false } });
  await app.register(passport.initialize()).register(passport.secureSession());
  app.addHook('preValidation', async (req) => {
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
