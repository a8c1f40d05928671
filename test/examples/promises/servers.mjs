// The two servers that adopters copy, each as two instances on a real Redis, behind one interface.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as entry from 'passport-arcotid/browser';
import { ArcotClient, arcotClientScript } from 'passport-arcotid/testing';
import { invitationPath } from '../../../examples/express/invitations.mjs';
import { temporaryFolder } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { startNode } from '../../support/process.mjs';
import { REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { everyFourthIt } from '../../support/sample.mjs';
import { developmentServer, forwardTo, scriptedServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';

export const [OLD, NEW] = ['the old password', 'the new password'];
export const carol = { userName: 'carol', password: OLD, questions: { 'Pet?': 'rex' } };
export const answers = (questions) => questions.map(({ id }) => ({ id, answer: 'rex' }));

export const SERVERS = {
  "the manual's whole server": {
    file: 'examples/recipes/whole-server.mjs',
    ready: /^Listening on port (\d+)\n/,
    settings: () => ({ ARCOT_CLIENT: arcotClientScript(), PLAIN_HTTP: '1' }),
    readMessages: (redis) => redis.lRange('outbox', 0, -1),
    async invite(redis, userName) {
      await redis.set(`invitation:for-${userName}`, userName);
      return `/enrol/for-${userName}`;
    },
  },
  'the example': {
    file: 'examples/express/server.mjs',
    ready: /Open http:\/\/localhost:(\d+)\n/,
    settings(folder) {
      const [SENDER, outbox] = [join(folder, 'sender.mjs'), join(folder, 'outbox')];
      writeFileSync(outbox, '');
      writeFileSync(
        SENDER,
        `import { appendFileSync } from 'node:fs';
        export default (message) => appendFileSync(${JSON.stringify(outbox)}, JSON.stringify(message) + '\\n');`,
      );
      return { DEMO: '1', TRUSTED_PROXIES: '1', SENDER };
    },
    readMessages: (redis, folder) =>
      readFileSync(join(folder, 'outbox'), 'utf8').split('\n').filter(Boolean),
    invite: (redis, userName) => invitationPath(userName, 'test'),
  },
};

/** Set `site.tamper` to stand between the instances and AuthMinder. */
export async function startSampleServers(kind, users = [carol], env = {}) {
  const [server, folder] = [await developmentServer({ users }), temporaryFolder()];
  const redisServer = await startRedis('--appendonly', 'yes');
  const pass = forwardTo(server);
  const wire = await scriptedServer((call, res) => site.tamper(call, pass, res));
  const settings = {
    ...{ AUTHMINDER_ENDPOINT: wire.endpoint, AUTHMINDER_ORG: 'DEFAULTORG', PORT: '0' },
    ...{ REDIS_URL: redisServer.url, SESSION_SECRET: 'test', ...kind.settings(folder), ...env },
  };
  const instances = await Promise.all(
    [1, 2].map(() => startNode([kind.file], kind.ready, { env: settings })),
  );
  const urls = instances.map(({ match }) => `http://127.0.0.1:${match[1]}`);
  const redis = await REDIS_CLIENTS['node-redis'](redisServer.url);

  const site = {
    ...{ server, redisServer, redis, instances, urls },
    async startAgain(index) {
      const env = { ...settings, PORT: new URL(urls[index]).port };
      instances[index] = await startNode([kind.file], kind.ready, { env });
    },
    tamper: (call) => pass(call),
    invite: (userName) => kind.invite(redis, userName),
    messages: async () =>
      (await kind.readMessages(redis, folder)).map((each) => JSON.parse(each).text),
    codes: async () =>
      (await site.messages()).flatMap((text) => /code is (\d+)/.exec(text)?.[1] ?? []),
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

/** Every test runs on the whole server, and a sample on the example. */
export const itFor = (name) => (name === 'the example' ? everyFourthIt(name) : it);
