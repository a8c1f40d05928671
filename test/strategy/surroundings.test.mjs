import assert from 'node:assert/strict';
import express4 from 'express4';
import { Passport } from 'passport';
import { MemoryChallengeStore, roaming, Strategy } from 'passport-arcotid';
import { Strategy as LocalStrategy } from 'passport-local';
import serverless from 'serverless-http';
import express from 'express';
import { addBothLogins } from '../../examples/recipes/migration.mjs';
import { showUser, startApp } from '../support/app.mjs';
import { authReply } from '../support/replies.mjs';
import {
  alice,
  always,
  clientFor,
  developmentServer,
  scriptedServer,
} from '../support/servers.mjs';
import { vectors } from '../support/vectors.mjs';

describe("the strategy's header", () => {
  it('names the organization in a form that is safe there', async () => {
    const app = await startApp({ options: { orgName: 'Société "密"' } });
    const { body, headers } = await app.browser().post('/login');
    assert.equal(
      headers['www-authenticate'],
      `ArcotID challenge="${body.challenge}", orgName="Soci%C3%A9t%C3%A9%20%22%E5%AF%86%22"`,
    );
  });

  it("gives a failure's code, and of one from verify only what is safe there", async () => {
    for (const [info, code] of [
      [undefined, 'rejected'],
      ['No', 'denied'],
      [{ code: 'frozen' }, 'frozen'],
      [{ code: 'a"\r\nb: 密' }, 'denied'],
    ]) {
      const app = await startApp({ verify: (profile, done) => done(null, false, info) });
      assert.equal((await app.logIn()).headers['www-authenticate'], `ArcotID error="${code}"`);
      await app
        .browser()
        .post('/login')
        .send({ signedChallenge: 7 })
        .expect(400)
        .expect('WWW-Authenticate', 'ArcotID error="bad_request"');
    }
  });
});

describe('a name as it comes from a secrets file', () => {
  const endpoint = 'http://127.0.0.1:1/';

  for (const name of ['ACME\n', 'ACME\r\n', ' ACME', '\ufeffACME']) {
    it(`is refused as ${JSON.stringify(name)}, with the cause`, async () => {
      for (const create of [
        () => new Strategy({ endpoint, orgName: name }),
        () => roaming({ client: clientFor({ endpoint }), orgName: name }),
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
  it('a user of any organization that AuthMinder names logs in, as the manual says', async () => {
    const [{ challenge, signedChallenge }] = vectors;
    const app = await startApp({
      server: await scriptedServer(always(authReply({ org: 'OTHER' }), challenge)),
    });
    const browser = app.browser();
    await browser.post('/login');
    assert.equal(
      (await browser.post('/login').send({ signedChallenge })).body.user.orgName,
      'OTHER',
    );
  });
});

describe('under serverless-http', () => {
  async function start(framework, parse) {
    const server = await developmentServer();
    const passport = new Passport().use(
      new Strategy({ client: clientFor(server), store: new MemoryChallengeStore() }),
    );
    const app = framework().set('env', 'test');
    app.use((req, res, next) => next(void (req.body = parse(req.body))));
    app.post('/login', passport.authenticate('arcotid', { session: false }), showUser);
    const headers = { 'content-type': 'application/json' };
    const post = (data) =>
      serverless(app)(
        { httpMethod: 'POST', path: '/login', headers, body: JSON.stringify(data) },
        {},
      );
    return { server, post };
  }

  for (const [version, framework] of [
    [4, express4],
    [5, express],
  ]) {
    it(`a body that Express ${version} leaves to the application logs in`, async () => {
      const { server, post } = await start(framework, JSON.parse);
      const { challenge } = JSON.parse((await post({})).body);
      assert.equal(
        (await post({ signedChallenge: await server.sign({ ...alice, challenge }) })).statusCode,
        200,
      );
    });
  }

  it('a body that nobody has read is still an error', async () => {
    for (const parse of [(body) => body, () => ({})]) {
      const { post } = await start(express, parse);
      assert.match((await post({ signedChallenge: 'x' })).body, /no body parser/);
    }
  });
});

describe('beside passport-local', () => {
  const form = { username: 'alice', password: 'old' };
  const user = { userName: 'alice', orgName: 'DEFAULTORG' };

  it('a strategy after ours in one list never runs, as the manual says', async () => {
    const app = await startApp({
      routes(app, passport) {
        passport.use(new LocalStrategy((name, password, done) => done(null, user)));
        app.post('/both', passport.authenticate(['arcotid', 'local']), showUser);
      },
    });
    assert.ok((await app.browser().post('/both').send(form).expect(401)).body.challenge);
  });

  it('the migration recipe takes a password until its user has an ArcotID', async () => {
    const [server, moved] = [await developmentServer(), new Set()];
    const accounts = {
      checkPassword: async (name, password) => password === 'old' && user,
      usesArcotID: async (name) => moved.has(name),
    };
    const app = await startApp({
      server,
      routes: (app, passport) => addBothLogins(app, passport, server.endpoint, accounts),
    });
    await app.browser().post('/login/password').send(form).expect(200, user);
    moved.add('alice');
    await app.browser().post('/login/password').send(form).expect(401);
    assert.deepEqual((await app.logIn(alice, '/login/arcotid')).body, user);
  });
});
