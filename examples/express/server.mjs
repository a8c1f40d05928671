import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createApp } from './app.mjs';
import { chooseAuthMinder } from './authminder.mjs';

const { env } = process;

try {
  const authMinder = await chooseAuthMinder(env);
  const app = createApp({ ...authMinder, sessionSecret: randomBytes(32).toString('hex') });
  const server = app.listen(Number(env.PORT ?? 3000), '127.0.0.1');
  await once(server, 'listening');

  const { demoUser } = authMinder;
  if (demoUser) console.log(`Demo user: ${demoUser.userName}\nPassword:  ${demoUser.password}`);
  console.log(`Open http://localhost:${server.address().port}`);
} catch (error) {
  console.error(
    error.code === 'EADDRINUSE' ? 'That port is taken: set PORT to another.' : error.message,
  );
  process.exit(1);
}
