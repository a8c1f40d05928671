// The shortest program that runs has every guard, and a set-up that would lose one does not run.
import assert from 'node:assert/strict';
import { Agent } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import session from 'express-session';
import * as arcotid from 'passport-arcotid';
import { onFastify, startGated } from './adapters/sessions/apps.mjs';
import { newUser, startRoutes, startWithUser } from './self-service/routes.mjs';
import { sessions, startApp, verifications } from './support/app.mjs';
import { certificates } from './support/certificates.mjs';
import { closing } from './support/cleanup.mjs';
import { collectWarnings } from './support/events.mjs';
import { alice, bob, clientFor, developmentServer, rejection } from './support/servers.mjs';

const { enrolment, MemoryState, passwordChange, recovery, roaming, Strategy } = arcotid;
const endpoint = 'http://127.0.0.1:9/services/WebFortAuthSvc';
const sendOtp = () => {};
const strategyWith = (options) => new Strategy({ endpoint, ...options });
const withState = (options) => strategyWith({ sharedState: new MemoryState(), ...options });

const showsUser = (app) => app.get('/me', (req, res) => res.json(req.user?.userName ?? null));
const userIn = async (browser) => (await browser.get('/me').expect(200)).body;

async function loggedIn(app, user, path = '/login') {
  const browser = app.browser();
  await app.logIn(user, path, browser).then(({ status }) => assert.equal(status, 200));
  return browser;
}

describe('Under default settings', () => {
  describe('a recovery', () => {
    it("ends a thief's session, and nobody else's", async () => {
      const [owner, neighbour] = [newUser(), newUser()];
      const app = await startRoutes([owner, neighbour], { app: { routes: showsUser } });
      const [thief, control] = [await loggedIn(app, owner), await loggedIn(app, neighbour)];
      assert.equal(await userIn(thief), owner.userName);

      await app
        .post('/recover', { ...(await app.proofsOf(owner)), password: 'zebra-new' })
        .expect(200);
      assert.equal(await userIn(thief), null);
      assert.equal(await userIn(control), neighbour.userName);
    });

    it('cannot be set up without sharedState, nor can any route that sends codes or sets passwords', () => {
      const strategy = strategyWith();
      for (const setUp of [
        () => recovery({ strategy, proofs: ['questions'] }),
        () => enrolment({ strategy, user: () => alice }),
        () => passwordChange({ strategy }),
        () => roaming({ strategy, sendOtp }),
        () => strategy.session(),
      ]) {
        assert.throws(setUp, { name: 'TypeError', message: /sharedState: new MemoryState\(\)/ });
      }
      assert.equal(typeof roaming({ strategy }), 'function');
      assert.equal(typeof roaming({ strategy, otp: 'oath' }), 'function');
    });

    it('cannot take the code that another route has sent', async () => {
      const strategy = withState();
      for (const setUp of [
        () => recovery({ strategy }),
        () => recovery({ strategy, proofs: ['otp'] }),
        () => roaming({ strategy, otp: 'otp' }),
      ]) {
        assert.throws(setUp, { name: 'TypeError', message: /"sendOtp"/ });
      }

      const app = await startWithUser({ proofs: ['otp'] });
      const otp = await app.otpOf(app.user, '/arcotid');
      const body = { userName: app.userName, otp, password: 'zebra-new' };
      await app.browser().post('/recover').send(body).expect(401);
      await app.post('/recover', body).expect(401);
      assert.equal(await app.logsIn(app.user, 'zebra-old'), true);
      await app.post('/arcotid', { userName: app.userName, otp }).expect(200);
    });

    it('wants a code and the answers, and checks the code first in either order', async () => {
      for (const proofs of [undefined, ['questions', 'otp']]) {
        const app = await startWithUser({ proofs });
        const body = await app.recoveryBody();
        await app.post('/recover', { ...body, otp: undefined }).expect(400);
        await app.post('/recover', { ...body, answers: undefined }).expect(400);
        await app.post('/recover', { ...body, otp: `9${body.otp}` }).expect(401);
        assert.equal(app.server.calls.VerifyAnswers, 0);
        await app.post('/recover', body).expect(200);
      }
    });

    it('gives her the new ArcotID although onChange throws', async () => {
      const warnings = collectWarnings();
      const app = await startWithUser({ onChange: () => Promise.reject(new Error('No mail')) });
      const { body } = await app.post('/recover', await app.recoveryBody()).expect(200);
      assert.equal(body.arcotID, app.server.arcotID(app.user));
      assert.ok(warnings[0].message.includes(`["DEFAULTORG","${app.userName}"]`));
      assert.deepEqual(
        warnings.map(({ code, cause }) => [code, cause.message]),
        [['ARCOTID_ON_CHANGE_FAILED', 'No mail']],
      );
    });
  });

  describe('a step-up', () => {
    const carol = { userName: 'carol', password: 'pw' };
    const namesake = { ...alice, orgName: 'ACME' };

    async function startBank(stepUp, verify) {
      const server = await developmentServer({ users: [alice, carol, namesake] });
      const payments = [];
      const routes = (app, passport) => {
        const confirm = passport.authenticate('arcotid', { session: false, ...stepUp });
        app.post('/acme', passport.authenticate('arcotid', { orgName: 'ACME' }), (req, res) =>
          res.end(),
        );
        app.post('/pay', confirm, (req, res) => res.json(payments.push(req.user.userName)));
      };
      const options = { sharedState: new MemoryState() };
      return { ...(await startApp({ server, options, verify, routes })), payments };
    }

    for (const [name, more] of [
      ['a purpose alone', {}],
      ['"user" in place of "userName"', { user: (req) => req.user.userName }],
    ]) {
      it(`with ${name} is confirmed only by the user who is logged in`, async () => {
        const app = await startBank({ purpose: 'pay', ...more });
        const browser = await loggedIn(app, alice);
        assert.equal((await app.logIn(carol, '/pay', browser)).status, 401);
        assert.deepEqual(app.payments, []);
        assert.equal((await app.logIn(alice, '/pay', browser)).status, 200);
        assert.deepEqual(app.payments, ['alice']);
      });
    }

    for (const [name, more] of [
      ['by default', {}],
      ['if the route names her', { userName: (req) => req.user.userName }],
    ]) {
      it(`is not confirmed by her namesake in another organization, ${name}`, async () => {
        const app = await startBank({ purpose: 'pay', ...more });
        const browser = await loggedIn(app, namesake, '/acme');
        assert.equal((await app.logIn(alice, '/pay', browser)).status, 401);
        assert.deepEqual(app.payments, []);
        assert.equal((await app.logIn(namesake, '/pay', browser)).status, 200);
      });
    }

    it("takes both names from the route if it has both, since a user's own fields may mean something else", async () => {
      const stepUp = {
        purpose: 'pay',
        userName: (req) => req.user.userName,
        orgName: 'DEFAULTORG',
      };
      const app = await startBank(stepUp, (profile) => ({ ...profile, orgName: 'Smith & Sons' }));
      assert.equal((await app.logIn(alice, '/pay', await loggedIn(app, alice))).status, 200);
    });

    it("is refused if the session's own login ends while another user signs", async () => {
      for (const isEnded of [false, true]) {
        async function userName(req) {
          if (isEnded && req.body?.signedChallenge) await app.strategy.endLogins(req.user);
          return 'carol';
        }
        const app = await startBank({ purpose: 'pay', userName });
        await app.logIn(carol, '/pay', await loggedIn(app, alice));
        assert.deepEqual(app.payments, isEnded ? [] : ['carol']);
      }
    });

    it("is not confirmed by a namesake whom the route's own orgName would admit", async () => {
      const app = await startBank({ purpose: 'pay', orgName: 'ACME' });
      assert.equal((await app.logIn(namesake, '/pay', await loggedIn(app, alice))).status, 401);
      assert.deepEqual(app.payments, []);
    });

    it('is an error if it cannot tell who must sign, or for what', async () => {
      const withoutName = ({ loginStamp }) => ({ id: 7, loginStamp });
      for (const [stepUp, verify, message] of [
        [{ purpose: 'pay' }, withoutName, /req\.user.*"userName"/],
        [{ purpose: 'pay', userName: undefined }, undefined, /"userName" is undefined/],
        [{ user: (req) => req.user.userName }, undefined, /"user" is not an option.*"userName"/],
        [{ purpose: undefined }, undefined, /"purpose" is undefined/],
      ]) {
        const app = await startBank(stepUp, verify);
        const { body } = await (await loggedIn(app, alice)).post('/pay').expect(500);
        assert.match(body.error, message);
      }
      const app = await startBank({ purpose: 'pay' });
      await app.browser().post('/pay').expect(500);
      assert.equal(app.server.calls.GetArcotIDChallenge, 0);
    });

    it('passes under the newest @fastify/session', async () => {
      const browser = (await startGated(onFastify)).browser();
      await browser.logIn();
      const path = '/confirm?for=rent';
      assert.deepEqual((await browser.post(path, await browser.answer(path))).body, {
        confirmed: 'alice',
      });
    });
  });

  describe('the organization', () => {
    it('cannot come from a variable that is not set', async () => {
      const unset = { orgName: process.env.NO_SUCH_VARIABLE };
      const refusal = { name: 'TypeError', message: /"orgName" is undefined/ };
      assert.throws(() => strategyWith(unset), refusal);
      assert.throws(() => roaming({ strategy: strategyWith(), ...unset }), refusal);
      const app = await startApp({ route: unset });
      assert.match((await app.browser().post('/login').expect(500)).body.error, refusal.message);
    });

    it('is DEFAULTORG, which is named with the challenge', async () => {
      const app = await startApp();
      const { body } = await app.browser().post('/login').expect(401);
      assert.equal(body.orgName, 'DEFAULTORG');
      assert.equal((await app.logIn(bob)).status, 401);
      assert.equal((await app.logIn(alice)).status, 200);
    });

    it("is the strategy's if a route's function gives nothing, and without one that is an error", async () => {
      const route = { orgName: () => undefined };
      const app = await startApp({ route, options: { orgName: 'ACME' } });
      assert.equal((await app.logIn(alice)).status, 401);
      assert.equal((await app.logIn(bob)).status, 200);

      for (const setUp of [{ route }, { options: route }]) {
        const { body } = await (await startApp(setUp)).browser().post('/login').expect(500);
        assert.match(body.error, /"orgName" gave nothing/);
      }
    });

    it('is never guessed by endLogins and its kin', async () => {
      const options = { sharedState: new MemoryState() };
      const app = await startApp({ options, route: { orgName: 'ACME' }, routes: showsUser });
      const browser = await loggedIn(app, bob);
      for (const method of ['endLogins', 'stampFor', 'resetCodeLimit']) {
        await assert.rejects(app.strategy[method]({ userName: 'bob' }), /"user.orgName"/);
        for (const key of ['orgname', 'org']) {
          const call = withState({ orgName: 'OTHER' })[method]({ userName: 'bob', [key]: 'ACME' });
          await assert.rejects(call, { name: 'TypeError', message: /is not an option/ });
        }
      }
      assert.equal(await userIn(browser), 'bob');
      await withState({ ...options, orgName: 'ACME' }).endLogins({ userName: 'bob' });
      assert.equal(await userIn(browser), null);
    });
  });

  describe('verify', () => {
    it('is not believed by its result if a wrapper hides its parameters', async () => {
      function inner(profile, done) {
        setTimeout(done, 20, null, false);
        return { query: 'SELECT' };
      }
      const app = await startApp({ verify: (...args) => inner(...args) });
      assert.equal((await app.logIn()).status, 401);
      assert.equal(verifications(app.server), 1);
    });

    it('puts no token into the session store by passing its profile on', async () => {
      const store = new session.MemoryStore();
      const middleware = [express.json(), sessions({ store })];
      const app = await startApp({ middleware, verify: (profile, done) => done(null, profile) });
      const { authToken } = (await app.logIn()).body.authInfo;
      assert.equal(
        (await clientFor(app.server).verifyAuthToken({ token: authToken })).userName,
        'alice',
      );
      const stored = JSON.stringify(store.sessions);
      assert.match(stored, /alice/);
      assert.ok(!stored.includes(authToken));
    });
  });

  describe('TLS', () => {
    const agentWith = (options) => {
      const agent = new Agent(options);
      return closing(Object.assign(agent, { close: () => agent.destroy() }));
    };

    it("is not switched off by an agent's options", async () => {
      const { ca, server, stranger, otherHost } = certificates();
      const [genuine, forged, misnamed] = await Promise.all(
        [server, stranger, otherHost].map((tls) => developmentServer({ users: [], tls })),
      );
      const lax = { rejectUnauthorized: false, checkServerIdentity: () => undefined };
      const ask = (server) =>
        clientFor(server, { tls: { ca }, agent: agentWith(lax) }).getChallenge();
      for (const server of [forged, misnamed]) {
        assert.equal((await rejection(ask(server))).code, 'unavailable');
        assert.equal(server.calls.GetArcotIDChallenge, 0);
      }
      assert.ok((await ask(genuine)).challenge);
    });

    it('takes no unknown option', () => {
      const refusal = { name: 'TypeError', message: /"tls.caFile" is not an option/ };
      assert.throws(() => strategyWith({ tls: { caFile: 'ca.pem' } }), refusal);
    });
  });

  describe('a second device that loads a page during a change of password', () => {
    /** Gives the response to the change, and the user whom that page shows. */
    async function loadDuring(password) {
      let page;
      const app = await startWithUser({
        app: { routes: showsUser },
        async tamper(request, pass) {
          if (request.operation !== 'ResetCredential') return pass(request);
          page = userIn(device);
          await sleep(150);
          return pass(request);
        },
      });
      const device = await loggedIn(app, app.user);
      const change = app.post('/password', {
        signedChallenge: await app.signed(app.user),
        password,
      });
      const { status } = await change;
      return { status, shown: [await page, await userIn(device)], userName: app.userName };
    }

    it('stays logged in if AuthMinder refuses the password', async () => {
      const { status, shown, userName } = await loadDuring('x');
      assert.deepEqual([status, shown], [422, [userName, userName]]);
    });

    it('is logged out if AuthMinder takes it', async () => {
      const { status, shown } = await loadDuring('zebra-new');
      assert.deepEqual([status, shown], [200, [null, null]]);
    });
  });

  it('says what to use in place of a removed option, and exports no store', () => {
    const strategy = withState();
    const store = { save() {}, take() {} };
    assert.throws(() => strategyWith({ store }), { name: 'TypeError', message: /"sharedState"/ });
    for (const route of [roaming, recovery, enrolment, passwordChange]) {
      const refusal = { name: 'TypeError', message: /"client".*"strategy"/ };
      assert.throws(() => route({ client: strategy.client }), refusal);
    }
    assert.deepEqual(
      Object.keys(arcotid).filter((name) => /Store/.test(name)),
      [],
    );
  });
});
