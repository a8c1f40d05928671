import assert from 'node:assert/strict';
import { roaming, Strategy } from 'passport-arcotid';
import { startApp } from '../support/app.mjs';
import { authReply } from '../support/replies.mjs';
import { always, scriptedServer } from '../support/servers.mjs';
import { vectors } from '../support/vectors.mjs';

describe('a name as it comes from a secrets file', () => {
  const endpoint = 'http://127.0.0.1:1/';

  for (const name of ['ACME\n', 'ACME\r\n', ' ACME', '\ufeffACME']) {
    it(`is refused as ${JSON.stringify(name)}, with the cause`, async () => {
      for (const create of [
        () => new Strategy({ endpoint, orgName: name }),
        () => roaming({ strategy: new Strategy({ endpoint }), orgName: name }),
      ]) {
        assert.throws(create, { name: 'TypeError', message: /line break/ });
      }
      for (const orgName of [name, () => name]) {
        await (
          await startApp({ route: { orgName } })
        )
          .browser()
          .post('/login')
          .expect(500, /line break/);
      }
    });
  }

  it('is refused as userName', () => {
    assert.throws(() => new Strategy({ endpoint, userName: 'alice\n' }), /line break/);
  });
});

describe('without orgName', () => {
  it('a user logs in only if AuthMinder names the default organization', async () => {
    const [{ challenge, signedChallenge }] = vectors;
    for (const [org, status] of [
      ['OTHER', 401],
      ['DEFAULTORG', 200],
    ]) {
      const app = await startApp({
        server: await scriptedServer(always(authReply({ org }), challenge)),
      });
      const browser = app.browser();
      await browser.post('/login');
      await browser.post('/login').send({ signedChallenge }).expect(status);
    }
  });
});
