import { Authenticator } from '@fastify/passport';
import secureSession from '@fastify/secure-session';
import fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { type Failure, MemoryState, Strategy } from 'passport-arcotid';

interface Settings {
  endpoint: string;
  orgName?: string;
  /** 32 random bytes. */
  key: Buffer;
  sessions?: (app: FastifyInstance) => unknown;
}

export async function createApp({
  endpoint,
  orgName = 'DEFAULTORG',
  key,
  sessions = (app) => app.register(secureSession, { key }),
}: Settings): Promise<FastifyInstance> {
  const [app, passport] = [fastify(), new Authenticator()];
  await sessions(app);

  const strategy = new Strategy<FastifyRequest>({
    endpoint,
    orgName,
    sharedState: new MemoryState(),
  });
  passport.use(strategy);
  passport.registerUserSerializer(async (user) => user);
  passport.registerUserDeserializer(async (user) => user);

  await app.register(passport.initialize());
  await app.register(passport.secureSession());
  app.addHook('preValidation', strategy.session());
  app.post('/login', { preValidation: passport.authenticate('arcotid') }, async (req) => req.user);
  app.post('/challenge', (req) => strategy.challenge(req));

  const confirm = passport.authenticate('arcotid', {
    session: false,
    purpose: (req) => `close account ${req.url}`,
  });
  app.post('/accounts/:id/close', { preValidation: [loggedIn, confirm] }, async () => ({
    closed: true,
  }));

  app.get('/me', async (req) => req.user);
  await app.ready();
  return app;
}

async function loggedIn(req: FastifyRequest): Promise<void> {
  if (!req.user) throw Object.assign(new Error('Please log in.'), { statusCode: 403 });
}

/** A custom callback, for `passport.authenticate('arcotid', afterArcotID)`. */
export async function afterArcotID(
  req: FastifyRequest,
  _reply: FastifyReply,
  error: Error | null,
  user?: unknown,
  info?: unknown,
  statusCode?: number,
): Promise<void> {
  if (error) throw error;
  if (!user) {
    const { code, message } = info as Failure;
    throw Object.assign(new Error(message), { code, statusCode });
  }
  await req.logIn(user);
}
