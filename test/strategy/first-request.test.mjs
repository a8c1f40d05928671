import assert from 'node:assert/strict';
import express from 'express';
import { sessions, startApp } from '../support/app.mjs';
import { challengeReply, fault } from '../support/replies.mjs';
import { alice, scriptedServer } from '../support/servers.mjs';

describe('the first request', () => {
  it('gets a challenge as JSON and in a header, uncached, and the handler does not run', async () => {
    const app = await startApp();
    const { body, headers } = await app.browser().post('/login').expect(401);
    assert.deepEqual(body, { challenge: body.challenge, expiresIn: 300000, orgName: 'DEFAULTORG' });
    assert.equal(
      headers['www-authenticate'],
      `ArcotID challenge="${body.challenge}", orgName="DEFAULTORG"`,
    );
    assert.equal(headers['cache-control'], 'no-store');
  });

  it('names the organization and the lifetime that were asked for', async () => {
    const app = await startApp({ options: { orgName: 'ACME', challengeTtl: 1234 } });
    const { body } = await app.browser().get('/login').expect(401);
    assert.deepEqual([body.orgName, body.expiresIn], ['ACME', 1234]);
  });

  it('is not redirected by failureRedirect, nor given to a custom callback', async () => {
    const app = await startApp({ route: { failureRedirect: '/sorry', failWithError: true } });
    for (const path of ['/login', '/custom']) {
      assert.ok((await app.browser().post(path).expect(401)).body.challenge);
    }
  });

  it('can be an HTML page, whose form then logs in', async () => {
    const onChallenge = (req, { challenge }) => req.res.send(`<input value="${challenge}">`);
    const app = await startApp({ options: { onChallenge } });
    const browser = app.browser();
    const page = await browser.get('/login').expect(200).expect('Cache-Control', 'no-store');
    const signedChallenge = await app.server.sign({
      ...alice,
      challenge: /"(.+)"/.exec(page.text)[1],
    });
    await browser.post('/login').type('form').send({ signedChallenge }).expect(200);
  });

  it("can be the application's own route, through strategy.challenge", async () => {
    const routes = (app, passport, strategy) =>
      app.get('/own', async (req, res) => res.json(await strategy.challenge(req)));
    const app = await startApp({ routes });
    const browser = app.browser();
    const { challenge } = (await browser.get('/own').expect(200)).body;
    const signedChallenge = await app.server.sign({ ...alice, challenge });
    await browser.post('/login').send({ signedChallenge }).expect(200);
  });

  it('treats a refusal to give a challenge as an outage', async () => {
    const server = await scriptedServer({ status: 400, body: fault({ details: { code: 5555 } }) });
    const app = await startApp({ server });
    assert.equal((await app.browser().post('/login').expect(502)).body.code, 'rejected');
  });

  for (const challenge of ['AAAA&#10;Set-Cookie: a=b', 'AA"A', '密密密密', 'A'.repeat(172)]) {
    it(`never puts the challenge ${challenge.slice(0, 24)} into a header`, async () => {
      const app = await startApp({ server: await scriptedServer(challengeReply(challenge)) });
      const { body, headers } = await app.browser().post('/login').expect(502);
      assert.deepEqual([body.code, headers['www-authenticate']], ['bad_response', undefined]);
    });
  }

  it('gives an empty POST a challenge, even with no body parser', async () => {
    const app = await startApp({ middleware: [sessions()] });
    assert.ok((await app.browser().post('/login').expect(401)).body.challenge);
  });

  for (const [name, parsers] of Object.entries({
    'no parser': [],
    'the wrong parser': [express.urlencoded()],
    'a text parser': [express.text({ type: '*/*' })],
  })) {
    it(`names the parser when a body meets ${name}`, async () => {
      const app = await startApp({ middleware: [...parsers, sessions()] });
      const { body } = await app
        .browser()
        .post('/login')
        .send({ signedChallenge: 'x' })
        .expect(500);
      assert.match(body.error, /express\.json\(\)/);
      assert.equal(app.server.calls.GetArcotIDChallenge, 0);
    });
  }

  it("gives that error the status 415 if the type is the sender's own idea", async () => {
    const app = await startApp();
    for (const type of ['text/plain', 'multipart/form-data; boundary=x', 'application/ld+json']) {
      const sent = app.browser().post('/login').set('Content-Type', type).send('signedChallenge=x');
      await sent.expect(415, /no body parser/);
    }
  });

  it('is all that an answer in the query string amounts to', async () => {
    const app = await startApp();
    const browser = app.browser();
    const answer = await app.answer(browser);
    assert.ok((await browser.post('/login').query(answer).expect(401)).body.challenge);
    assert.equal(app.server.calls.VerifyArcotIDSignedChallenge, 0);
  });
});
