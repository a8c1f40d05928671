import { arcotClientScript } from 'passport-arcotid/testing';
import { createApp } from '../../examples/express/app.mjs';
import { outbox } from '../../examples/express/demo.mjs';
import { memoryStorage } from '../../examples/express/storage.mjs';
import { clientOf } from '../element/site.mjs';
import { serve } from '../support/app.mjs';
import { afterTest } from '../support/cleanup.mjs';
import { startNode } from '../support/process.mjs';
import { developmentServer } from '../support/servers.mjs';

export const user = {
  userName: 'alice',
  password: 'zebra-crossing-42',
  questions: { 'First <b>pet</b>?': 'rex' },
};

export const SERVER = ['examples/express/server.mjs'];

/** The example in a process of its own. */
export const startExample = (env) =>
  startNode(SERVER, /Open (http\S+)\n/, { env: { PORT: '0', ...env } });

/** The example in this process, against a development server that the test controls. */
export async function startExampleApp({
  users = [user],
  server,
  scripts = [arcotClientScript()],
  hasOutbox,
  ...config
} = {}) {
  const logged = [];
  const { error } = console;
  console.error = (line) => logged.push(line);
  afterTest(() => (console.error = error));

  server ??= await developmentServer({ users, maxFailures: 3 });
  const storage = memoryStorage();
  const app = createApp({
    ...storage,
    ...(hasOutbox && outbox(storage)),
    endpoint: server.endpoint,
    orgName: 'DEFAULTORG',
    client: clientOf(scripts),
    sessionSecret: 'test',
    production: false,
    proxies: 0,
    ...config,
  });
  return { server, logged, ...(await serve(app)) };
}
