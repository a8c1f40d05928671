import cookie from '@fastify/cookie';
import { Authenticator } from '@fastify/passport';
import session, { type SessionStore } from '@fastify/session';
import fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import {
  browserFiles,
  MemoryState,
  type SelfServiceRoute,
  type SharedState,
  Strategy,
} from 'passport-arcotid';
import { type Hooks, selfService } from './self-service.mjs';

/** What several instances must have in common. By default both are kept in the process. */
interface Shared {
  sharedState?: SharedState;
  /** For Redis, see fastify-redis-store.mts. */
  store?: SessionStore;
}

export async function createApp(
  endpoint: string,
  secret: string,
  client: string,
  hooks: Hooks<FastifyRequest>,
  { sharedState = new MemoryState(), store }: Shared = {},
): Promise<FastifyInstance> {
  // The reverse proxy's address. With `true`, a client could claim any address.
  const app = fastify({ trustProxy: '127.0.0.1' });
  const passport = new Authenticator();
  const strategy = new Strategy<FastifyRequest>({ endpoint, sharedState });
  passport.use(strategy);
  passport.registerUserSerializer(async (user) => user);
  passport.registerUserDeserializer(async (user) => user);

  await app.register(cookie).register(session, {
    secret,
    store,
    cookie: { secure: 'auto', sameSite: 'lax' },
    saveUninitialized: false,
    // A rolling session is saved after each request, so before 11.2 a slow one would undo a logout.
    rolling: false,
  });
  await app.register(passport.initialize()).register(passport.secureSession());
  app.addHook('preValidation', strategy.session());

  app.post('/login', { preValidation: passport.authenticate('arcotid') }, async (req) => req.user);
  app.get(
    '/me',
    { preValidation: passport.authenticate('session') },
    async (req) => req.user ?? {},
  );
  app.post('/logout', async (req) => {
    await req.logOut();
    return {};
  });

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
