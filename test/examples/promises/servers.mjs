// The example, as two instances on a real Redis.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as entry from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { invitationPath } from '../../../examples/express/invitations.mjs';
import { temporaryFolder } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { developmentServer, forwardTo, scriptedServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { startExample } from '../express-app.mjs';

export const [OLD, NEW] = ['the old password', 'the new password'];
export const carol = { userName: 'carol', password: OLD, questions: { 'Pet?': 'rex' } };
export const answers = (questions) => questions.map(({ id }) => ({ id, answer: 'rex' }));

/** A module for SENDER, and a function that gives the texts which it has got. */
function senderToFile() {
  const folder = temporaryFolder();
  const [path, outbox] = [join(folder, 'sender.mjs'), join(folder, 'outbox')];
  writeFileSync(outbox, '');
  writeFileSync(
    path,
    `import { appendFileSync } from 'node:fs';
    export default ({ text }) => appendFileSync(${JSON.stringify(outbox)}, text + '\\n');`,
  );
  return { path, messages: () => readFileSync(outbox, 'utf8').split('\n').filter(Boolean) };
}

/** Set `site.tamper` to stand between the instances and AuthMinder. */
export async function startInstances(users = [carol], env = {}) {
  const [server, sender] = [await developmentServer({ users }), senderToFile()];
  const redisServer = await startRedis('--appendonly', 'yes');
  const pass = forwardTo(server);
  const wire = await scriptedServer((call, res) => site.tamper(call, pass, res));
  const settings = {
    AUTHMINDER_ENDPOINT: wire.endpoint,
    DEMO: '1',
    REDIS_URL: redisServer.url,
    SESSION_SECRET: 'test',
    TRUSTED_PROXIES: '1',
    SENDER: sender.path,
    ...env,
  };
  const instances = await Promise.all([1, 2].map(() => startExample(settings)));
  const urls = instances.map(({ match }) => match[1].replace('localhost', '127.0.0.1'));
  const redis = await REDIS_CLIENTS['node-redis'](redisServer.url);

  const site = {
    ...{ server, redisServer, redis, instances, urls },
    async startAgain(index) {
      const env = { ...settings, PORT: new URL(urls[index]).port };
      instances[index] = await startExample(env);
    },
    tamper: (call) => pass(call),
    invite: (userName) => invitationPath(userName, 'test'),
    messages: sender.messages,
    codes: () => sender.messages().flatMap((text) => /code is (\d+)/.exec(text)?.[1] ?? []),
    /** Waits until that instance has found Redis again. */
    isServing: (url) =>
      until(async () => (await fetch(`${url}/login`, { method: 'POST' })).status === 401),

    /** A browser without pages, which has that user's ArcotID if there is one. */
    browser({ userName, password } = users[0], headers = {}) {
      const [client, send] = [new ArcotClient(), fetchWithCookies(urls[0], { redirect: 'manual' })];
      if (password) client.ImportArcotID(server.arcotID({ userName }), 'HD');
      const at = (path, more, url = urls[0]) => ({
        ...{ url: url + path, userName, client, fetch: send, headers },
        ...more,
      });
      return {
        send,
        at,
        logIn: (given = password, url) => entry.login(at('/login', { password: given }, url)),
        /** Asks the second instance, which no test harms. */
        async isLoggedIn() {
          const reply = await send(`${urls[1]}/`);
          // The session has been renewed only when the reply is complete.
          await reply.text();
          return { 200: true, 302: false }[reply.status];
        },
        page: async (path) => (await send(urls[1] + path)).text(),
      };
    },
  };
  return site;
}
