import assert from 'node:assert/strict';
import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import { bodyParser } from '@koa/bodyparser';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import Koa from 'koa';
import { roaming, Strategy } from 'passport-arcotid';
import * as page from 'passport-arcotid/browser';
import { ArcotClient, arcotClientScript } from 'passport-arcotid/testing';
import * as fastify from '../../../examples/recipes/self-service-fastify.mjs';
import * as koa from '../../../examples/recipes/self-service-koa.mjs';
import { newUser } from '../../self-service/routes.mjs';
import { secret, serve, sessions } from '../../support/app.mjs';
import { closing } from '../../support/cleanup.mjs';
import { movableClock } from '../../support/clock.mjs';
import { loadNest } from '../../support/nest.mjs';
import { clientFor, developmentServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';

async function nest(endpoint, hooks, ...adapter) {
  const recipe = loadNest('nest-self-service.ts');
  const module = recipe.accountModule(endpoint, hooks);
  return {
    ...recipe,
    app: closing(await NestFactory.create(module, ...adapter, { logger: false })),
  };
}

const RECIPES = {
  Fastify: async (endpoint, hooks) =>
    closing(await fastify.createApp(endpoint, secret, arcotClientScript(), hooks)).routing,
  Koa: (endpoint, hooks) =>
    Object.assign(koa.createApp(endpoint, secret, arcotClientScript(), hooks), {
      silent: true,
    }).callback(),
  async 'NestJS on Express'(endpoint, hooks) {
    const { app, useSessionsOnExpress } = await nest(endpoint, hooks);
    useSessionsOnExpress(app, sessions());
    return (await app.init()).getHttpAdapter().getInstance();
  },
  async 'NestJS on Fastify'(endpoint, hooks) {
    const { app, useSessionsOnFastify } = await nest(endpoint, hooks, new FastifyAdapter());
    const instance = app.getHttpAdapter().getInstance();
    await instance
      .register(fastifyCookie)
      .register(fastifySession, { secret, cookie: { secure: false } });
    useSessionsOnFastify(app);
    await app.init();
    return (await instance.ready()).routing;
  },
};

for (const [name, create] of Object.entries(RECIPES)) {
  describe(`the self-service recipe for ${name}`, () => {
    it('goes from enrolment through a new device and a change to a recovery, which each end older sessions', async () => {
      const { userName } = newUser();
      const server = await developmentServer({ users: [{ userName, password: null }] });
      const [outbox, changes, advance] = [[], [], movableClock()];
      const { url } = await serve(
        await create(server.endpoint, {
          sendOtp: (req, { otp }) => outbox.unshift(otp),
          onChange: (req, { action }) => changes.push(action),
          invitee: () => ({ userName }),
        }),
      );
      function device() {
        const given = { userName, client: new ArcotClient(), fetch: fetchWithCookies(url) };
        const challengeUrl = name.startsWith('Nest') ? '/challenge' : undefined;
        const at = (path, more) => ({ ...given, url: url + path, ...more });
        const logIn = (password) => page.login(at('/login', { password, challengeUrl }));
        const whoIsLoggedIn = async () => (await (await given.fetch(`${url}/me`)).json()).userName;
        return { at, logIn, whoIsLoggedIn, post: given.fetch.post };
      }
      const [laptop, phone] = [device(), device()];

      const qna = [{ question: 'Pet?', answer: 'rex' }];
      await page.enrol(laptop.at('/enrol', { password: 'first', qna }));
      const { status, headers } = await phone.post('/device', { userName, send: 'otp' });
      assert.deepEqual(
        [status, headers.get('Retry-After'), headers.get('Cache-Control')],
        [202, '30', 'no-store'],
      );
      await assert.rejects(page.download(laptop.at('/device', { otp: outbox[0] })), {
        status: 401,
      });
      await page.download(phone.at('/device', { otp: outbox[0] }));
      assert.equal((await phone.logIn('first')).userName, userName);
      await laptop.logIn('first');
      assert.equal(await laptop.whoIsLoggedIn(), userName);
      await page.changePassword(
        phone.at('/password', { password: 'first', newPassword: 'second' }),
      );
      assert.equal(await laptop.whoIsLoggedIn(), undefined);
      await phone.logIn('second');
      assert.equal(await phone.whoIsLoggedIn(), userName);

      advance(30_001);
      await page.requestOtp(laptop.at('/recover'));
      const recover = (answer) =>
        page.recover(
          laptop.at('/recover', {
            otp: outbox[0],
            password: 'third',
            answers: ([{ id }]) => [{ id, answer }],
          }),
        );
      await assert.rejects(recover('mistyped'), { status: 401 });
      await recover('rex');
      assert.equal((await laptop.logIn('third')).userName, userName);
      assert.deepEqual(
        [await laptop.whoIsLoggedIn(), await phone.whoIsLoggedIn()],
        [userName, undefined],
      );
      assert.deepEqual(changes, ['enrol', 'change_password', 'recover']);

      server.misbehave({ drop: true, times: Infinity });
      await assert.rejects(page.getQuestions(phone.at('/device')), { status: 503 });
    });
  });
}

for (const name of ['Fastify', 'Koa']) {
  describe(`the recipe for ${name}`, () => {
    it("serves the page's files, and no others", async () => {
      const hooks = { sendOtp() {}, invitee() {} };
      const { browser } = await serve(await RECIPES[name]('http://127.0.0.1:1/', hooks));
      await browser()
        .get('/arcotid/element.js?v=1')
        .expect(200, /arcotid-login/);
      await browser().get('/arcotid/other.js').expect(404);
    });
  });
}

describe("route.answer, given Koa's context in place of its request,", () => {
  it("reads the request's body, and not the response's", async () => {
    const user = newUser();
    const client = clientFor(await developmentServer({ users: [user] }));
    const route = roaming({ strategy: new Strategy({ client }) });
    const app = new Koa()
      .use(bodyParser())
      .use(async (ctx) => (ctx.body = await route.answer(ctx)));
    const { body } = await (
      await serve(app.callback())
    )
      .browser()
      .post('/')
      .send({ userName: user.userName });
    assert.deepEqual([body.status, body.body.questions[0].text], [200, 'Pet?']);
  });
});
