import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { AuthMinderClient, Strategy } from 'passport-arcotid';
import { showUser, startApp } from '../support/app.mjs';
import {
  alice,
  bob,
  clientFor,
  developmentServer,
  forwardTo,
  scriptedServer,
} from '../support/servers.mjs';

const endpoint = 'https://127.0.0.1:9744/services/WebFortAuthSvc';

async function recordedApp(setup) {
  const real = await developmentServer();
  const { endpoint, requests } = await scriptedServer(forwardTo(real));
  const sent = (name) =>
    requests.map(({ body }) => new RegExp(`:${name}\\b[^>]*>([^<]*)`).exec(body)?.[1]);
  return { sent, ...(await startApp({ ...setup, server: { ...real, endpoint } })) };
}

describe("the strategy's options", () => {
  for (const [name, value] of [
    ['endpoint', undefined],
    ['endpoint', 'auth.example.com'],
    ['endpoint', 'ftp://127.0.0.1/'],
    ['endpoint', 'https://user:hunter2@127.0.0.1/'],
    ['soapVersion', 1.2],
    ['timeout', '5000'],
    ['timeout', Infinity],
    ['tls', 'hunter2'],
    ['agent', {}],
    ['allowInsecureHttp', 'false'],
    ['wsdl', 'no/such/file.wsdl'],
    ['orgName', ''],
    ['orgname', 'ACME'],
    ['tokenType', '1'],
    ['additionalInput', new Map([['a', 'b']])],
    ['additionalInput', { a: 1 }],
    ['clientTxnId', 5],
    ['signedChallengeField', ''],
    ['challengeTtl', NaN],
    ['store', {}],
    ['bindChallenge', 0],
    ['onChallenge', 'page'],
    ['passReqToCallback', 1],
    ['client', {}],
  ]) {
    it(`refuse ${name}: ${String(value)} at construction, by name`, () => {
      assert.throws(
        () => new Strategy({ endpoint, [name]: value }),
        (error) =>
          error instanceof TypeError &&
          error.message.startsWith(`"${name}"`) &&
          !error.message.includes('hunter2'),
      );
    });
  }

  it('refuse no options, a verify that is no function, and client options beside a client', () => {
    assert.throws(() => new Strategy(), /"options"/);
    assert.throws(() => new Strategy({ endpoint }, {}), /"verify"/);
    assert.throws(
      () => new Strategy({ client: new AuthMinderClient({ endpoint }), timeout: 5 }),
      /"timeout"/,
    );
  });

  it('take a client, and another field name', async () => {
    const server = await developmentServer();
    const options = {
      endpoint: undefined,
      client: clientFor(server),
      signedChallengeField: 'proof',
    };
    const app = await startApp({ server, options });
    const browser = app.browser();
    const { signedChallenge: proof } = await app.answer(browser);
    await browser.post('/login').send({ proof }).expect(200);
  });

  it('give both calls of a login one random clientTxnId, and read nothing from the request', async () => {
    const app = await recordedApp();
    for (const browser of [app.browser(), app.browser()]) {
      const forged = {
        orgName: 'ACME',
        tokenType: 2,
        clientTxnId: 'x',
        additionalInput: { a: 'b' },
      };
      const answer = await app.answer(browser, alice, '/login?orgName=ACME');
      await browser
        .post('/login')
        .send({ ...answer, ...forged })
        .expect(200);
    }
    const [first, second, third, fourth] = app.sent('clientTxnId');
    assert.match(first, /^[\da-f-]{36}$/);
    assert.deepEqual([first === second, second === third, third === fourth], [true, false, true]);
    assert.deepEqual(app.sent('orgName').filter(Boolean), ['DEFAULTORG', 'DEFAULTORG']);
    assert.deepEqual(['tokenType', 'name'].flatMap(app.sent).filter(Boolean), []);
  });

  it("carry values, async functions' results and a route's own values", async () => {
    const app = await recordedApp({
      options: {
        orgName: 'OTHER',
        tokenType: 2,
        clientTxnId: async (req) => req.path,
        additionalInput: { a: 'general' },
      },
      route: { orgName: 'ACME', additionalInput: () => ({ a: 'route' }) },
    });
    assert.equal((await app.logIn(bob)).status, 200);
    assert.deepEqual(app.sent('clientTxnId'), ['/login', '/login']);
    assert.deepEqual(app.sent('value'), ['route', 'route']);
    assert.deepEqual([app.sent('orgName')[1], app.sent('tokenType')[1]], ['ACME', '2']);
  });

  it('error when a function gives what the option could not be', async () => {
    const app = await startApp({ options: { orgName: (req) => req.query.org } });
    assert.match(
      (await app.browser().post('/login?org=a&org=b').expect(500)).body.error,
      /"orgName"/,
    );
  });

  it("keep two tenants apart, and leave the route's options untouched", async () => {
    const route = Object.freeze({
      orgName: (req) => sleep(req.params.org === 'ACME' ? 15 : 1, req.params.org),
      tokenType: (req) => sleep(5, req.params.org.length),
    });
    const app = await startApp({
      routes: (app, passport) =>
        app.post('/t/:org', passport.authenticate('arcotid', route), showUser),
    });
    const tenants = Array(5)
      .fill([
        [alice, 'DEFAULTORG'],
        [bob, 'ACME'],
      ])
      .flat();
    await Promise.all(
      tenants.map(async ([user, orgName]) => {
        const { body } = await app.logIn(user, `/t/${orgName}`);
        assert.deepEqual(
          [body.user, body.authInfo.tokenType],
          [{ userName: user.userName, orgName }, orgName.length],
        );
      }),
    );
  });
});
