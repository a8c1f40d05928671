import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import * as http from 'node:http';
import * as https from 'node:https';
import { Strategy } from 'passport-arcotid';
import { startApp, verifications } from '../support/app.mjs';
import { collectWarnings } from '../support/events.mjs';
import { alice, bob, developmentServer } from '../support/servers.mjs';

const endpoint = 'https://127.0.0.1:1/';

describe('a slip of the pen', () => {
  for (const [slip, meant] of Object.entries({
    username: 'userName',
    user_name: 'userName',
    'org-name': 'orgName',
    Purpose: 'purpose',
    TOKEN_TYPE: 'tokenType',
  })) {
    it(`such as ${slip} on a route is an error at either request, and nobody is let in`, async () => {
      let handled = 0;
      const route = { session: false, [slip]: () => 'carol' };
      const app = await startApp({
        routes: (app, passport) =>
          app.post('/confirm', passport.authenticate('arcotid', route), (req, res) =>
            res.json(++handled),
          ),
      });
      const [browser, hint] = [app.browser(), RegExp(`"${slip}".*Did you mean "${meant}"`)];
      for (const body of [{}, await app.answer(browser)]) {
        assert.match((await browser.post('/confirm').send(body).expect(500)).body.error, hint);
      }
      await assert.rejects(app.strategy.challenge({ headers: {} }, route), hint);
      assert.deepEqual([handled, verifications(app.server)], [0, 0]);
    });
  }

  it("is not seen in Passport's, Nest's or the application's own options", async () => {
    const route = { session: false, keepSessionInfo: true, property: 'user', user: 1, org: 2 };
    assert.equal((await (await startApp({ route })).logIn()).status, 200);
    new Strategy({ endpoint, tls: { highWaterMark: 1024, ours: true } }).client.close();
  });

  for (const [options, message] of [
    [{ tls: { CA: 'x' } }, '"tls.CA" is not an option. Did you mean "tls.ca"?'],
    [
      { tls: { serverName: 'x' } },
      '"tls.serverName" is not an option. Did you mean "tls.servername"?',
    ],
    [{ tls: { min_version: 'x' } }, /Did you mean "tls\.minVersion"/],
    [
      { endpoint: undefined, endPoint: endpoint },
      '"endPoint" is not an option. Did you mean "endpoint"?',
    ],
    [{ agent: new http.Agent() }, '"agent" must be an https.Agent for an https endpoint.'],
    [{ endpoint: 'http://127.0.0.1:1/', agent: new https.Agent() }, /an http\.Agent/],
  ]) {
    it(`is a TypeError at construction: ${message}`, () => {
      assert.throws(() => new Strategy({ endpoint, ...options }), { name: 'TypeError', message });
    });
  }
});

describe("a route's orgName function that gives nothing", () => {
  const namesake = { ...alice, orgName: 'ACME' };
  async function statusesWith(route) {
    const app = await startApp({
      server: await developmentServer({ users: [alice, namesake] }),
      options: { orgName: 'ACME' },
      route: { orgName: () => undefined, ...route },
    });
    return [(await app.logIn(alice)).status, (await app.logIn(namesake)).status];
  }

  it("leaves the strategy's organization in force beside userName", async () => {
    assert.deepEqual(await statusesWith({ userName: 'alice' }), [401, 200]);
  });

  it('names no organization without userName', async () => {
    assert.deepEqual(await statusesWith({}), [200, 401]);
  });
});

describe("a route's userName that is undefined", () => {
  for (const [route, count] of [
    [{ userName: undefined, purpose: 'pay' }, 1],
    [{ purpose: 'pay' }, 0],
    [{ userName: 'alice', purpose: 'pay' }, 0],
  ]) {
    it(`gives ${count} warning for two logins with ${inspect(route)}`, async () => {
      const warnings = collectWarnings();
      const app = await startApp({ route });
      assert.deepEqual([(await app.logIn()).status, (await app.logIn()).status], [200, 200]);
      assert.deepEqual(
        warnings.map(({ code }) => code),
        Array(count).fill('ARCOTID_USER_NAME_UNDEFINED'),
      );
    });
  }
});

describe('a route that demands a userName', () => {
  it("keeps the strategy's organization where its own function gives none, in both requests", async () => {
    const route = { userName: 'bob', orgName: () => undefined };
    const app = await startApp({ options: { orgName: 'ACME' }, route });
    assert.equal((await app.browser().post('/login')).body.orgName, 'ACME');
    const unbound = await startApp({ options: { orgName: 'ACME', bindChallenge: false }, route });
    assert.equal((await unbound.logIn(bob)).status, 200);
  });

  it('refuses a name with a control character in its middle', async () => {
    const app = await startApp({ route: { userName: () => 'al\nice' } });
    await app
      .browser()
      .post('/login')
      .expect(500, /userName/);
  });
});

describe('the ID under which a challenge is stored', () => {
  it('is its bytes in base64url if it has no purpose, as in earlier releases', async () => {
    const browser = (await startApp()).browser();
    const { challenge } = (await browser.post('/login')).body;
    const [{ id }] = (await browser.get('/session')).body['arcotid:pending:v1'];
    assert.equal(id, Buffer.from(challenge, 'base64').toString('base64url'));
  });
});
