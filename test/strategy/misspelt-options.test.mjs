import assert from 'node:assert/strict';
import * as http from 'node:http';
import * as https from 'node:https';
import { Strategy } from 'passport-arcotid';
import { startApp, verifications } from '../support/app.mjs';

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
      await assert.rejects(app.strategy.challenge({ headers: {}, sessionStore: {} }, route), hint);
      assert.deepEqual([handled, verifications(app.server)], [0, 0]);
    });
  }

  it("is not seen in Passport's, Nest's or the application's own options", async () => {
    const route = { session: false, keepSessionInfo: true, property: 'user', user: 1, org: 2 };
    assert.equal((await (await startApp({ route })).logIn()).status, 200);
    new Strategy({ endpoint, tls: { highWaterMark: 1024 } }).client.close();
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
