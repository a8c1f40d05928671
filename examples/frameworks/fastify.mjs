import { Authenticator } from '@fastify/passport';
import secureSession from '@fastify/secure-session';
import fastify from 'fastify';
import { Strategy } from 'passport-arcotid';

/** `key` is 32 random bytes. */
export async function createApp({
  endpoint,
  key,
  sessions = (app) => app.register(secureSession, { key }),
}) {
  const [app, passport] = [fastify(), new Authenticator()];
  await sessions(app);

  passport.use(new Strategy({ endpoint }));
  passport.registerUserSerializer(async (user) => user);
  passport.registerUserDeserializer(async (user) => user);

  await app.register(passport.initialize());
  await app.register(passport.secureSession());
  app.post('/login', { preValidation: passport.authenticate('arcotid') }, async (req) => req.user);

  app.get('/me', async (req) => req.user);
  await app.ready();
  return app;
}
