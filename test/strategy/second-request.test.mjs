import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { REFUSALS } from 'passport-arcotid/testing';
import { startApp, verifications } from '../support/app.mjs';
import { authReply, fault } from '../support/replies.mjs';
import { alice, always, bob, developmentServer, scriptedServer } from '../support/servers.mjs';
import { toBytes, toText, vectors } from '../support/vectors.mjs';

const [vector] = vectors;

/** Logs in with a vector against a server that gives this verdict. */
async function loginWithVerdict(verdict, options, { challenge, signedChallenge } = vector) {
  const app = await startApp({ server: await scriptedServer(always(verdict, challenge)), options });
  const browser = app.browser();
  await browser.post('/custom').expect(401);
  return { app, response: await browser.post('/custom').send({ signedChallenge }) };
}

describe('the second request', () => {
  for (const soapVersion of ['1.2', '1.1']) {
    it(`logs in over SOAP ${soapVersion}, and keeps the token out of the session`, async () => {
      const app = await startApp({ options: { soapVersion } });
      const browser = app.browser();
      const { user, authInfo } = (await app.logIn(alice, '/login', browser)).body;
      assert.deepEqual(user, { userName: 'alice', orgName: 'DEFAULTORG' });
      assert.equal(authInfo.daysLeftToExpire, 365);

      const session = await browser.get('/session');
      assert.deepEqual(session.body.passport, { user });
      assert.ok(authInfo.authToken && !session.text.includes(authInfo.authToken));
    });
  }

  for (const each of vectors) {
    it(`binds the vendor client's answer and passes it on unchanged: ${each.name}`, async () => {
      const { app, response } = await loginWithVerdict(authReply(), {}, each);
      assert.equal(response.status, 200);
      assert.ok(app.server.requests[1].body.includes(`>${each.signedChallenge}<`));
    });
  }

  it('takes "_" and "+" in an issued challenge for the same', async () => {
    const challenge = vector.challenge.replaceAll('+', '_');
    const { response } = await loginWithVerdict(authReply(), {}, { ...vector, challenge });
    assert.equal(response.status, 200);
  });

  it('takes the user from the reply, whatever the request says', async () => {
    const app = await startApp();
    const browser = app.browser();
    const body = { ...(await app.answer(browser)), userName: 'bob', orgName: 'ACME' };
    const { user } = (await browser.post('/login').send(body)).body;
    assert.deepEqual(user, { userName: 'alice', orgName: 'DEFAULTORG' });
  });

  it("gives one message for a wrong password and a lock, and AuthMinder's codes beside it", async () => {
    const app = await startApp({ server: await developmentServer({ maxFailures: 1 }) });
    const wrong = await app.logIn({ ...alice, password: 'wrong' }, '/custom');
    const locked = await app.logIn(alice, '/custom');
    for (const [{ status, body }, responseCode] of [
      [wrong, REFUSALS.wrongCredential],
      [locked, REFUSALS.locked],
    ]) {
      const { transactionID, ...failure } = body.info;
      assert.deepEqual([status, body.user], [401, false]);
      assert.deepEqual(failure, {
        code: 'rejected',
        message: 'The login was refused.',
        responseCode,
        reasonCode: 0,
      });
      assert.match(transactionID, /^\d+$/);
    }
  });

  it('refuses what is not one well-formed answer, with no SOAP call and no challenge spent', async () => {
    const app = await startApp();
    const browser = app.browser();
    const { signedChallenge: good } = await app.answer(browser);
    const trailing = toText([...toBytes(good), 0]);
    for (const signedChallenge of [
      '',
      null,
      7,
      [good],
      { $xml: good },
      `${good}\n`,
      ` ${good}`,
      good.slice(4),
      trailing,
      'A'.repeat(16388),
    ]) {
      const { body } = await browser.post('/custom').send({ signedChallenge }).expect(400);
      assert.equal(body.info.code, 'bad_request');
    }
    assert.equal(verifications(app.server), 0);
    await browser.post('/login').send({ signedChallenge: good }).expect(200);
  });

  it("refuses another browser's answer, which its owner can still use", async () => {
    const app = await startApp();
    const [owner, thief] = [app.browser(), app.browser()];
    const answer = await app.answer(owner);
    await app.answer(thief);
    assert.equal(
      (await thief.post('/custom').send(answer).expect(401)).body.info.code,
      'unknown_challenge',
    );
    assert.equal(verifications(app.server), 0);
    await owner.post('/login').send(answer).expect(200);
  });

  it('refuses an expired challenge', async () => {
    const app = await startApp({ options: { challengeTtl: 20 } });
    const browser = app.browser();
    const answer = await app.answer(browser);
    await sleep(40);
    assert.equal((await browser.post('/custom').send(answer)).body.info.code, 'unknown_challenge');
  });

  for (const [name, verdict, status] of [
    ['a login', authReply(), 200],
    ['a refusal', fault({ details: { code: 5700 } }), 401],
    ['an outage', fault({ details: { code: 1000 } }), 502],
  ]) {
    it(`spends the challenge on ${name}`, async () => {
      const app = await startApp({
        server: await scriptedServer(always(verdict, vector.challenge)),
      });
      const browser = app.browser();
      const answer = { signedChallenge: vector.signedChallenge };
      await browser.post('/custom');
      await browser.post('/custom').send(answer).expect(status);
      assert.equal(
        (await browser.post('/custom').send(answer)).body.info.code,
        'unknown_challenge',
      );
      assert.equal(app.server.requests.length, 2);
    });
  }

  it('reports an outage as an error, never as a failed login', async () => {
    const app = await startApp({ route: { failureRedirect: '/sorry' } });
    const browser = app.browser();
    const answer = await app.answer(browser);
    await app.server.close();
    await browser.post('/login').send(answer).expect(503);
    assert.deepEqual([app.errors[0].code, app.errors[0].statusCode], ['unavailable', 503]);
  });

  for (const [asked, named, status] of [
    ['acme', 'ACME', 200],
    ['ACME', 'OTHER', 401],
    ['ACME', 'ACME ', 401],
    ['fin', 'fın', 401],
    ['ok', 'o\u212a', 401],
  ]) {
    it(`answers ${status} when "${asked}" was asked for and the reply names "${named}"`, async () => {
      const { response } = await loginWithVerdict(authReply({ org: named }), { orgName: asked });
      assert.equal(response.status, status);
    });
  }

  it('holds the user to the organization of both requests', async () => {
    const app = await startApp({ options: { orgName: (req) => req.query.org } });
    const attempt = async (first, second) => {
      const browser = app.browser();
      const answer = await app.answer(browser, bob, `/login${first}`);
      return (await browser.post(`/login${second}`).send(answer)).status;
    };
    assert.equal(await attempt('?org=ACME', '?org=ACME'), 200);
    assert.equal(await attempt('?org=ACME', ''), 500);
    assert.equal(await attempt('?org=DEFAULTORG', '?org=ACME'), 401);
    assert.equal(await attempt('?org=ACME', '?org=DEFAULTORG'), 401);
  });

  it('passes any layout on, and needs no session, when bindChallenge is false', async () => {
    const server = await scriptedServer(always());
    const app = await startApp({ server, options: { bindChallenge: false } });
    await app.browser().post('/login').send({ signedChallenge: 'other-layout' }).expect(200);
    for (const signedChallenge of ['', ['a'], 'a\0', 'é'.repeat(8193)]) {
      await app.browser().post('/login').send({ signedChallenge }).expect(400);
    }
    assert.equal((await app.browser().post('/login').expect(401)).headers['set-cookie'], undefined);
  });
});
