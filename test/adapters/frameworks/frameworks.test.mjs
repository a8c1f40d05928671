import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import express5 from 'express';
import express4 from 'express4';
import passport07 from 'passport';
import { login } from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import passport06 from 'passport06';
import * as api from '../../../examples/frameworks/api.mjs';
import * as express from '../../../examples/frameworks/express.mjs';
import * as fastify from '../../../examples/frameworks/fastify.mjs';
import * as koa from '../../../examples/frameworks/koa.mjs';
import { serve, sessions, startApp, verifications } from '../../support/app.mjs';
import { afterTest, closing } from '../../support/cleanup.mjs';
import { loadNest } from '../../support/nest.mjs';
import { alice, developmentServer } from '../../support/servers.mjs';

const secret = randomBytes(32).toString('hex');
const carol = { userName: 'carol', password: 'pw' };

const onExpress =
  (framework, { Passport }) =>
  (endpoint) =>
    express
      .createApp({ endpoint, secret, express: framework, passport: new Passport() })
      .set('env', 'test');
const onFastify = (options) => async (endpoint) =>
  closing(await fastify.createApp({ endpoint, ...options })).routing;

/** Each gives a request listener. */
const WITH_SESSIONS = {
  'Express 5 and Passport 0.7': onExpress(express5, passport07),
  'Express 5 and Passport 0.6': onExpress(express5, passport06),
  'Express 4 and Passport 0.7': onExpress(express4, passport07),
  'Express 4 and Passport 0.6': onExpress(express4, passport06),
  'Fastify with @fastify/secure-session': onFastify({ key: randomBytes(32) }),
  'Fastify with @fastify/session': onFastify({
    sessions: (app) =>
      app.register(fastifyCookie).register(fastifySession, { secret, cookie: { secure: false } }),
  }),
  Koa: (endpoint) =>
    Object.assign(koa.createApp({ endpoint, secret }), { silent: true }).callback(),
};
const WITHOUT_SESSIONS = {
  'a session-less JSON API': (endpoint) => api.createApp({ endpoint }).set('env', 'test'),
  async NestJS(endpoint) {
    const app = closing(await loadNest().createApp({ endpoint }));
    return (await app.init()).getHttpAdapter().getInstance();
  },
};

async function start(create) {
  const server = await developmentServer({ users: [alice, carol] });
  const served = await serve(await create(server.endpoint));
  async function answer(browser, user = alice, path = '/login') {
    const { headers } = await browser.post(path).expect(401);
    const [, challenge] = /^ArcotID challenge="([^"]+)", orgName="DEFAULTORG"$/.exec(
      headers['www-authenticate'],
    );
    return { signedChallenge: await server.sign({ ...user, challenge }) };
  }
  return { ...served, server, answer };
}

for (const [name, create] of Object.entries({ ...WITH_SESSIONS, ...WITHOUT_SESSIONS })) {
  describe(name, () => {
    it('logs in two users at once, each as themselves, and refuses a replay', async () => {
      const app = await start(create);
      app.server.misbehave({ operation: 'VerifyArcotIDSignedChallenge', delay: 100 });
      await Promise.all(
        [alice, carol].map(async (user) => {
          const browser = app.browser();
          const answer = await app.answer(browser, user);
          const { body } = await browser.post('/login').send(answer).expect(200);
          const { loginStamp } = body;
          assert.equal(body.userName, user.userName);
          // Only the Express sample can do without `sharedState`.
          assert.equal(typeof loginStamp, name.startsWith('Express') ? 'undefined' : 'string');
          if (name in WITH_SESSIONS) {
            const names = { userName: user.userName, orgName: 'DEFAULTORG' };
            await browser.get('/me').expect(loginStamp ? { ...names, loginStamp } : names);
          }
          await browser.post('/login').send(answer).expect(401);
        }),
      );
      assert.equal(verifications(app.server), 2);
    });

    it('answers 401 to a wrong password, and 503 to an outage', async () => {
      const app = await start(create);
      const browser = app.browser();
      const wrong = await app.answer(browser, { ...alice, password: 'wrong' });
      await browser.post('/login').send(wrong).expect(401);
      const right = await app.answer(browser);
      app.server.misbehave({ drop: true });
      await browser.post('/login').send(right).expect(503);
    });

    if (name in WITH_SESSIONS) {
      it("keeps two tabs' challenges, and from another browser", async () => {
        const app = await start(create);
        const browser = app.browser();
        const [first] = [await app.answer(browser), await app.answer(browser)];
        await app.browser().post('/login').send(first).expect(401);
        await browser.post('/login').send(first).expect(200);
      });
    }
  });
}

describe('across frameworks', () => {
  it('names the parser when Express 4 leaves an unread body as {}', async () => {
    const app = await startApp({ framework: express4, middleware: [express4.json(), sessions()] });
    const { body } = await app
      .browser()
      .post('/login')
      .type('form')
      .send({ signedChallenge: 'x' })
      .expect(500);
    assert.match(body.error, /express\.urlencoded/);
    await app.browser().post('/login').send({}).expect(401);
  });

  for (const name of ['Fastify with @fastify/secure-session', 'Fastify with @fastify/session']) {
    it(`${name} lets only the user who is logged in close her account`, async () => {
      const app = await start(WITH_SESSIONS[name]);
      const [browser, path] = [app.browser(), '/accounts/7/close'];
      await browser.post(path).expect(403);
      const login = await app.answer(browser);
      await browser.post('/login').send(login).expect(200);
      const asCarol = await app.answer(browser, carol, path);
      await browser.post(path).send(asCarol).expect(401);
      const asAlice = await app.answer(browser, alice, path);
      await browser.post(path).send(asAlice).expect(200, { closed: true });
    });
  }

  for (const name of ['Koa', 'Fastify with @fastify/secure-session']) {
    it(`${name} gives the browser entry its challenge`, async () => {
      const { url, server } = await start(WITH_SESSIONS[name]);
      // Node's fetch keeps no cookies, so this does.
      const headers = new Headers();
      const { fetch } = globalThis;
      afterTest(() => (globalThis.fetch = fetch));
      globalThis.fetch = async (to, init) => {
        const response = await fetch(to, { ...init, headers: [...init.headers, ...headers] });
        headers.set(
          'Cookie',
          response.headers
            .getSetCookie()
            .map((cookie) => cookie.split(';')[0])
            .join('; '),
        );
        return response;
      };
      const client = new ArcotClient();
      client.ImportArcotID(server.arcotID(alice), 'HD');
      assert.equal((await login({ url: `${url}/login`, client, ...alice })).userName, 'alice');
    });
  }
});
