// What the events and the hidden `transactionDetails` tell those who run the application.
import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { login } from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { newUser, send, startRoutes } from '../self-service/routes.mjs';
import { startApp } from '../support/app.mjs';
import { collect } from '../support/events.mjs';
import { seeded } from '../support/random.mjs';
import { authReply, fault } from '../support/replies.mjs';
import {
  alice,
  always,
  developmentServer,
  rejection,
  scriptedServer,
  verifyAgainst,
} from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';

const who = ({ claimedUserName, claimedOrgName, purpose, refusedBecause }) => [
  claimedUserName,
  claimedOrgName,
  purpose,
  refusedBecause,
];

describe('a login event', () => {
  it('names whom the page tried to log in, after a wrong password and in an outage', async () => {
    const { url, server } = await startApp({ options: { orgName: 'DEFAULTORG' } });
    const [client, logins] = [new ArcotClient(), collect('login')];
    client.ImportArcotID(server.arcotID(alice), 'HD');
    const options = {
      url: '/login',
      userName: 'Alice',
      password: 'wrong',
      client,
      fetch: fetchWithCookies(url),
    };
    await assert.rejects(login(options));
    server.misbehave({ fault: { responseCode: 1000 } });
    await assert.rejects(login(options));
    assert.deepEqual(logins.map(who), Array(2).fill(['Alice', 'DEFAULTORG', undefined, undefined]));
  });

  it("has a step-up's demands in place of the body's names, and says why we refused", async () => {
    const route = { userName: 'carol', orgName: () => 'DEFAULTORG', purpose: 'pay' };
    const [app, logins] = [await startApp({ route }), collect('login')];
    const browser = app.browser();
    const body = { ...(await app.answer(browser)), userName: 'mallory', orgName: 'OTHER' };
    for (let count = 0; count < 2; count++) await browser.post('/login').send(body).expect(401);
    assert.deepEqual(logins.map(who), [
      ['carol', 'DEFAULTORG', 'pay', 'other_user'],
      ['carol', 'DEFAULTORG', 'pay', 'unknown_challenge'],
    ]);
  });

  it('says that the organization was another', async () => {
    const { endpoint } = await scriptedServer(always(authReply()));
    const app = await startApp({ options: { endpoint, orgName: 'OTHER', bindChallenge: false } });
    const logins = collect('login');
    await app.browser().post('/login').send({ signedChallenge: 'AAAA' }).expect(401);
    assert.equal(logins[0].refusedBecause, 'other_organization');
  });

  it('takes any claimed name without letting it decide, and makes it fit for a log', async () => {
    const [app, logins, { pick, below }] = [await startApp(), collect('login'), seeded('claims')];
    const parts = ['a', '😀', '\n', '\0', '\u0085', '\u2028', '\u202e', '\ud800', ' '];
    const texts = Array.from(
      { length: 20 },
      () => `x${Array.from({ length: below(400) }, () => pick(parts)).join('')}`,
    );
    for (const userName of [...texts, 7, ['bob'], { a: 1 }]) {
      const browser = app.browser();
      const signed = await app.answer(browser);
      const { body } = await browser.post('/login').send({ ...signed, userName });
      assert.equal(body.user.userName, 'alice');
      const claimed = logins.at(-1).claimedUserName;
      if (typeof userName === 'string') {
        assert.ok(/^x[a😀 ]*$/u.test(claimed) && claimed.length <= 256);
      } else assert.equal(claimed, undefined);
    }
  });
});

describe('a credential event', () => {
  it('has the claimed name for a proof, but not for questions or a code', async () => {
    const user = newUser();
    const app = await startRoutes([user], { allow: () => false });
    const { userName } = user;
    await app.post('/arcotid', { userName: 'my password' });
    await app.post('/arcotid', send('my password'));
    await app.post('/arcotid', { userName, otp: '12345' });
    await app.post('/recover', { ...send(userName) });
    await app.post('/recover', { ...send(userName) });
    await app.post('/arcotid', { userName, answers: await app.answersOf(user) });
    const signedChallenge = await app.signed({ ...user, password: 'wrong' });
    await app.post('/password', { userName, signedChallenge, password: 'zebra-new' });
    assert.deepEqual(
      app.events.map(({ action, claimedUserName, refusedBecause }) => [
        action,
        claimedUserName,
        refusedBecause,
      ]),
      [
        ['questions', undefined, undefined],
        ['send_otp', undefined, undefined],
        ['download', userName, 'no_code'],
        ['send_otp', undefined, undefined],
        ['send_otp', undefined, 'code_limit'],
        ['download', userName, 'allow'],
        ['challenge', undefined, undefined],
        ['change_password', userName, undefined],
      ],
    );
  });
});

describe('transactionDetails', () => {
  const additionalOutput = { ticket: 'PLUGIN'.repeat(10) };
  const shown = (value) => JSON.stringify(value) + inspect(value) + JSON.stringify({ ...value });

  it('comes with a challenge, a failure and an error, and is neither sent nor logged', async () => {
    const seen = [];
    const app = await startApp({
      server: await developmentServer({ additionalOutput }),
      options: {
        additionalInput: { AR_WF_LOCALE_ID: 'de' },
        onChallenge: (req, issued) => (seen.push(issued), req.res.status(401).json(issued)),
      },
      routes(app, passport, strategy) {
        app.post('/own', async (req, res) => res.json(seen.push(await strategy.challenge(req))));
        app.post('/seen', (req, res, next) =>
          passport.authenticate('arcotid', (error, user, failure) =>
            res.json(seen.push(error ?? failure)),
          )(req, res, next),
        );
      },
    });
    await app.browser().post('/own');
    const message = 'Mot de passe refusé';
    for (const responseCode of [5707, 1000]) {
      app.server.misbehave({
        operation: 'VerifyArcotIDSignedChallenge',
        fault: { responseCode, message },
      });
      await app.logIn(alice, '/seen');
      assert.equal(seen.at(-1).transactionDetails.message, message);
    }
    assert.equal(seen.length, 5);
    for (const each of seen) {
      assert.deepEqual(each.transactionDetails.additionalOutput, additionalOutput);
      assert.doesNotMatch(shown(each), /PLUGIN/);
    }
  });

  it('hides a secret that additionalOutput echoes, and survives output that cannot be read', async () => {
    const refusalWith = (pairs) =>
      rejection(
        verifyAgainst(
          fault({
            details: {
              code: 5,
              more: `<c:additionalOutput><c:pairs>${pairs}</c:pairs></c:additionalOutput>`,
            },
          }),
        ),
      );
    const echo = await refusalWith('<c:name>got</c:name><c:value>AAAA</c:value>');
    assert.deepEqual(echo.transactionDetails.additionalOutput, { got: '[hidden]' });
    assert.equal((await refusalWith('<c:value>nameless</c:value>')).code, 'rejected');
  });
});
