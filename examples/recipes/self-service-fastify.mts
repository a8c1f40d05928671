import cookie from '@fastify/cookie';
import { Authenticator } from '@fastify/passport';
import session from '@fastify/session';
import fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import { browserFiles, type SelfServiceRoute, Strategy } from 'passport-arcotid';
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

  addRoutes(app, selfService(strategy, hooks), client);
  await app.ready();
  return app;
}

export function addRoutes(
  app: FastifyInstance,
  routes: Record<string, SelfServiceRoute<FastifyRequest>>,
  client: string,
): void {
  for (const [path, route] of Object.entries(routes)) {
    app.post(path, async (req, reply) => {
      const { status, headers, body } = await route.answer(req);
      reply.code(status).headers(headers);
      return body;
    });
  }

  const files = browserFiles({ client });
  app.get<{ Params: { name: string } }>('/arcotid/:name', (req, reply) => {
    const file = files.answer(req.params.name, req.headers);
    if (file) reply.code(file.status).headers(file.headers).send(file.body);
    else reply.callNotFound();
  });
}
