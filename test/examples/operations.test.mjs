// The recipes of docs/operations.md. Anne of ACME has a namesake in the default organization.
import assert from 'node:assert/strict';
import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { mock } from 'node:test';
import express from 'express';
import { userKey } from 'passport-arcotid';
import { readiness } from '../../examples/recipes/readiness.mjs';
import { credentialsFrom, loadCertificate } from '../../examples/recipes/rotation.mjs';
import { newUser, startRoutes } from '../self-service/routes.mjs';
import { serve } from '../support/app.mjs';
import { certificates, issue } from '../support/certificates.mjs';
import { afterTest, temporaryFile } from '../support/cleanup.mjs';
import { collect } from '../support/events.mjs';
import { long } from '../support/sample.mjs';
import { clientFor, developmentServer, scriptedServer } from '../support/servers.mjs';

async function start() {
  const namesake = newUser({ orgName: 'DEFAULTORG' });
  const anne = { ...namesake, orgName: 'ACME' };
  const orgName = (req) => req.body.orgName ?? 'ACME';
  const app = await startRoutes([anne, namesake], {
    app: { options: { orgName } },
    proofs: ['questions'],
  });
  return { ...app, anne, namesake, client: app.strategy.client };
}

function isAbout(event, customer) {
  return [
    { userName: event.claimedUserName, orgName: event.claimedOrgName },
    { userName: event.userName, orgName: event.orgName },
  ].some((names) => names.userName && userKey(names) === userKey(customer));
}

describe('a search of the events by userKey', () => {
  it("finds a customer's refused login and wrong answer, and not her namesake's", async () => {
    const { anne, namesake, post, server, events, answersOf } = await start();
    const logins = collect('login');
    for (const user of [anne, namesake]) {
      const names = { userName: user.userName.toUpperCase(), orgName: user.orgName };
      const { challenge } = (await post('/login', names)).body;
      const signedChallenge = await server.sign({ ...user, password: 'wrong', challenge });
      await post('/login', { ...names, signedChallenge }).expect(401);
      const [{ id }] = await answersOf(user);
      await post('/arcotid', { ...names, answers: [{ id, answer: 'tom' }] }).expect(401);
    }
    const found = [...logins, ...events].filter((event) => isAbout(event, anne));
    assert.deepEqual(found, [logins[0], events[0]]);
  });
});

describe('the readiness probe', () => {
  it('notices a misspelt organization and an outage, but not one of the issuance service alone', async () => {
    afterTest(() => mock.restoreAll());
    mock.method(console, 'error', () => undefined);
    const { client, server } = await start();
    const app = express()
      .get('/right', readiness(client, 'ACME'))
      .get('/wrong', readiness(client, 'ACNE'));
    const browser = (await serve(app)).browser();
    await browser.get('/right').expect(200);
    await browser.get('/wrong').expect(503);
    for (const [operation, status] of [
      ['GetArcotIDChallenge', 503],
      ['FetchQnAConfiguration', 200],
    ]) {
      server.misbehave({ operation, fault: { responseCode: 1000 } });
      await browser.get('/right').expect(status);
    }
  });

  long(it)('waits for the fail-over from an endpoint that is silent', async () => {
    const [silent, server] = [await scriptedServer(() => undefined), await developmentServer()];
    const client = clientFor({ endpoint: [silent.endpoint, server.endpoint] }, { timeout: 7000 });
    const { browser } = await serve(express().use(readiness(client, 'DEFAULTORG')));
    await browser().get('/').expect(200);
  });
});

describe('without a restart, the recipes rotate', () => {
  it("the application's password", async () => {
    const server = await developmentServer({
      credentials: { userID: 'portal', credential: 'first' },
    });
    const file = temporaryFile('first\n');
    const client = clientFor(server, { credentials: credentialsFrom('portal', file) });
    await client.getChallenge();
    server.changeApplicationPassword('second');
    await assert.rejects(client.getChallenge(), { responseCode: 1001 });
    writeFileSync(file, 'second\n');
    await client.getChallenge();
  });

  it('the client certificate, and keep the old one while only half of the new one is there', async () => {
    const { ca, server: own } = certificates();
    const issuers = [issue('old CA'), issue('new CA')];
    const [old, next] = issuers.map((issuer) => issue('portal', issuer).pem);
    const [trustsOld, trustsNew] = await Promise.all(
      issuers.map(({ pem }) =>
        developmentServer({ tls: { ...own, requestCert: true, ca: pem.cert } }),
      ),
    );
    const agent = new Agent();
    const clients = [trustsOld, trustsNew].map((server) =>
      clientFor(server, { agent, tls: { ca } }),
    );
    const verdicts = () =>
      Promise.all(clients.map((client) => client.getChallenge().then(Boolean, () => false)));
    const [certFile, keyFile] = [temporaryFile(old.cert), temporaryFile(old.key)];
    await loadCertificate(agent, certFile, keyFile);
    assert.deepEqual(await verdicts(), [true, false]);
    writeFileSync(certFile, next.cert);
    await assert.rejects(loadCertificate(agent, certFile, keyFile));
    assert.deepEqual(await verdicts(), [true, false]);
    // OpenSSL itself compares a certificate only with a key of the same kind.
    const pkcs8 = { type: 'pkcs8', format: 'pem' };
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    writeFileSync(keyFile, privateKey.export(pkcs8));
    await assert.rejects(loadCertificate(agent, certFile, keyFile), /does not belong/);
    assert.deepEqual(await verdicts(), [true, false]);
    const encrypted = { ...pkcs8, cipher: 'aes-256-cbc', passphrase: 'zebra' };
    writeFileSync(keyFile, createPrivateKey(next.key).export(encrypted));
    await loadCertificate(agent, certFile, keyFile, 'zebra');
    assert.deepEqual(await verdicts(), [false, true]);
  });
});
