import cookie from '@fastify/cookie';
import { Authenticator } from '@fastify/passport';
import session from '@fastify/session';
import fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import { browserFiles, Strategy } from 'passport-arcotid';
import { type Hooks, selfService } from './self-service.mjs';

export async function createApp(
  endpoint: string,
  secret: string,
  client: string,
  hooks: Hooks<FastifyRequest>,
): Promise<FastifyInstance> {
  const [app, passport] = [fastify(), new Authenticator()];
  const strategy = new Strategy<FastifyRequest>({ endpoint });
  passport.use(strategy);
  passport.registerUserSerializer(async (user) => user);
  passport.registerUserDeserializer(async (user) => user);

  await app.register(cookie).register(session, { secret, cookie: { secure: 'auto' } });
  await app.register(passport.initialize()).register(passport.secureSession());
  app.post('/login', { preValidation: passport.authenticate('arcotid') }, async (req) => req.user);

  const routes = selfService(strategy, hooks);
  for (const [path, route] of Object.entries(routes)) {
    app.post(path, async (req, reply) => {
      const { status, headers, body } = await route.answer(req);
      return reply.code(status).headers(headers).send(body);
    });
  }

  const files = browserFiles({ client });
  app.get('/arcotid/*', ({ raw }, reply) => {
    raw.url = raw.url?.slice('/arcotid'.length);
    files(raw, reply.raw, () => reply.callNotFound());
  });

  await app.ready();
  return app;
}
