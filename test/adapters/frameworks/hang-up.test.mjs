// The contract of contract.test.mjs, for a client that hangs up. Whatever an application throws
// outside a request fails the test, as it would end a real process.
import assert from 'node:assert/strict';
import { MemoryState, roaming, Strategy } from 'passport-arcotid';
import { arcotClientScript } from 'passport-arcotid/testing';
import { addRoutes } from '../../../examples/recipes/self-service-fastify.mjs';
import { closing } from '../../support/cleanup.mjs';
import { collectWarnings } from '../../support/events.mjs';
import { hangUps } from '../../support/hang-up.mjs';
import { long } from '../../support/sample.mjs';
import {
  alice,
  clientFor,
  developmentServer,
  forwardTo,
  scriptedServer,
} from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { describeVersion, FASTIFY_5_12_8, NEWEST, OLDEST } from '../../support/versions.mjs';
import {
  countSends,
  describeFramework,
  FRAMEWORKS,
  isOldFastify,
  storedFastifySessions,
} from './apps.mjs';

const frozen = { userName: 'frozen', password: 'pw' };
const REDIRECTS = { successRedirect: '/home', failureRedirect: '/sorry' };

async function start(name, { route, custom, names }) {
  const line = hangUps();
  const server = await developmentServer({ users: [alice, frozen], maxFailures: 1e6 });
  const { endpoint } = await scriptedServer(async (request) => {
    await line.wait();
    return forwardTo(server)(request);
  });
  const strategy = new Strategy(
    { endpoint, sharedState: new MemoryState() },
    async ({ userName, loginStamp }) => {
      await line.wait();
      return userName !== 'frozen' && { userName, loginStamp };
    },
  );
  const client = closing(strategy.client);
  for (const method of ['getChallenge', 'verifySignedChallenge']) {
    const call = client[method].bind(client);
    client[method] = (request) => line.during(() => call(request));
  }
  const seen = { handled: 0, sends: 0 };
  const handler = () => (seen.handled++, {});
  const app = await FRAMEWORKS[name]({
    strategy,
    route,
    custom,
    names,
    handler,
    seen,
    wait: line.wait,
  });
  const url = await line.serve(app);

  /** A new browser, and its answer as that user. Without a user, the body asks for a challenge. */
  async function prepare(user) {
    const browser = fetchWithCookies(url, { redirect: 'manual' });
    const { body } = await browser.post(name.includes('Fastify') ? '/challenge' : '/login');
    const signedChallenge = user && (await server.sign({ ...user, challenge: body.challenge }));
    Object.assign(seen, { handled: 0, sends: 0 });
    return { browser, body: { signedChallenge } };
  }
  return { line, seen, prepare, app };
}

const ENDINGS = {
  "Passport's own endings": () => ({ route: {} }),
  redirects: () => ({ route: { ...REDIRECTS } }),
  'a callback': () => ({ route: {}, custom: 'throws' }),
};
const REQUESTS = {
  'a challenge': undefined,
  'a wrong password': { ...alice, password: 'wrong' },
  "verify's refusal": frozen,
  'a login': alice,
};

for (const name of Object.keys(FRAMEWORKS)) {
  long(describeFramework, !['Express 5', 'Fastify with @fastify/session', 'Koa'].includes(name))(
    `${name}, wherever a client hangs up, runs no handler after a refusal`,
    () => {
      for (const [ending, options] of Object.entries(ENDINGS)) {
        // NestJS's guard is a callback, whatever the route's options are.
        if (name.startsWith('Nest') && ending !== 'a callback') continue;

        it(`with ${ending}`, async () => {
          collectWarnings();
          const { line, seen, prepare } = await start(name, options());
          for (const [request, user] of Object.entries(REQUESTS)) {
            let moment = 0;
            for (let hungUp = true; hungUp;) {
              const { browser, body } = await prepare(user);
              hungUp = await line.post('/login', body, browser.cookie(), ++moment);
              const mayRun = user === alice && ending !== 'redirects';
              const where = `${request}, at wait ${moment}: ${JSON.stringify(seen)}`;
              assert.ok(seen.handled <= Number(mayRun) && seen.sends <= 1, where);
              if (!hungUp) assert.equal(seen.handled, Number(mayRun), where);
            }
            assert.ok(moment > 2, `${request} waits for AuthMinder and for the session`);
          }
        });
      }
    },
  );
}

for (const name of Object.keys(FRAMEWORKS).filter((each) => each.startsWith('Fastify'))) {
  describeFramework(`${name}, on a route with both redirects,`, () => {
    const isOld = isOldFastify(name);

    it(isOld ? 'refuses with a 401, and warns once' : 'redirects, and does not warn', async () => {
      const warnings = collectWarnings();
      const { prepare, app } = await start(name, { route: { ...REDIRECTS } });
      const answers = [];
      for (const user of [frozen, alice, frozen]) {
        const { browser, body } = await prepare(user);
        const { status, headers } = await browser.post('/login', body);
        answers.push(headers.get('Location') ?? status, (await browser.post('/me')).body.userName);
      }
      const refused = [isOld ? 401 : '/sorry', undefined];
      assert.deepEqual(answers, [...refused, '/home', 'alice', ...refused]);
      assert.deepEqual(
        warnings.map(({ code, message }) => [code, message.includes(app.app.version)]),
        isOld ? [['ARCOTID_FASTIFY_REDIRECT', true]] : [],
      );
    });

    it('redirects after a login through app.inject', async () => {
      const { prepare, app } = await start(name, { route: { ...REDIRECTS } });
      const { browser, body } = await prepare(alice);
      const headers = { cookie: browser.cookie() };
      const reply = await app.app.inject({ method: 'POST', url: '/login', headers, body });
      assert.equal(reply.headers.location, '/home');
    });
  });
}

describe('Fastify, with a slow strategy after ours,', () => {
  it('still redirects a refusal after logins that have hung up', async () => {
    const slow = {
      name: 'slow',
      authenticate() {
        void line.wait().then(() => this.fail());
      },
    };
    const options = { route: { ...REDIRECTS }, names: ['arcotid', slow] };
    const { line, prepare } = await start('Fastify with @fastify/session', options);
    for (let moment = 1, hungUp = true; hungUp; moment++) {
      const { browser, body } = await prepare(alice);
      hungUp = await line.post('/login', body, browser.cookie(), moment);
    }
    const { browser, body } = await prepare(frozen);
    assert.equal((await browser.post('/login', body)).headers.get('Location'), '/sorry');
  });
});

for (const [name, packages] of Object.entries({ NEWEST, OLDEST, FASTIFY_5_12_8 })) {
  describeVersion(
    packages !== NEWEST,
    "Fastify's recipes for self-service and the page's files",
    () => {
      it(`answer once, wherever a client hangs up, with ${name}`, async () => {
        const [line, seen] = [hangUps(), { sends: 0 }];
        const strategy = new Strategy({ client: clientFor(await developmentServer()) });
        const app = closing(countSends(packages.fastify(), seen));
        await storedFastifySessions(app, packages, line.wait);
        addRoutes(app, { '/device': roaming({ strategy }) }, arcotClientScript());
        await line.serve((await app.ready()).routing);
        assert.ok(await line.post('/device', {}, '', 1));
        assert.equal(seen.sends, 1);
      });
    },
  );
}
