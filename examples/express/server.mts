import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createApp } from './app.mjs';
import { configure } from './config.mjs';
import { shutDownOnSignals } from './shutdown.mjs';

try {
  const config = await configure(process.env);
  const app = createApp(config);
  const server = app.listen(Number(process.env.PORT ?? 3000), process.env.HOST ?? '127.0.0.1');
  // A balancer must be the one to close an idle connection, and many do that after 60 seconds.
  server.keepAliveTimeout = server.headersTimeout = 75_000;
  await once(server, 'listening');
  shutDownOnSignals(server, app.locals.strategy);

  if (config.demoHint) console.log(config.demoHint);
  console.log(`Open http://localhost:${(server.address() as AddressInfo).port}`);
} catch (error) {
  const { code, message } = error as NodeJS.ErrnoException;
  console.error(code === 'EADDRINUSE' ? 'That port is taken: set PORT to another.' : message);
  process.exit(1);
}
