// The recipes of docs/operations.md. Anne of ACME has a namesake in the default organization.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { mock } from 'node:test';
import express from 'express';
import {
  bar,
  isAbout,
  statusOf,
  unlock,
  voidLostDevice,
} from '../../examples/recipes/help-desk.mjs';
import { readiness } from '../../examples/recipes/readiness.mjs';
import { credentialsFrom, loadCertificate } from '../../examples/recipes/rotation.mjs';
import { newUser, startRoutes } from '../self-service/routes.mjs';
import { serve } from '../support/app.mjs';
import { certificates, issue } from '../support/certificates.mjs';
import { afterTest, temporaryFile } from '../support/cleanup.mjs';
import { collect } from '../support/events.mjs';
import { clientFor, developmentServer } from '../support/servers.mjs';

async function start(more) {
  const namesake = newUser({ orgName: 'DEFAULTORG', ...more });
  const anne = { ...namesake, orgName: 'ACME' };
  const app = await startRoutes([anne, namesake], {
    bound: true,
    app: { options: { orgName: (req) => req.body.orgName ?? 'ACME' } },
    proofs: ['questions'],
  });
  const { client } = app.strategy;
  const ended = [];
  return {
    ...app,
    ...{ anne, namesake, client, ended },
    endSessions: async (user) => ended.push(user.orgName),
    statuses: async (kind = 'arcotID') => [
      (await statusOf(client, anne))[kind],
      (await statusOf(client, namesake))[kind],
    ],
    recover: async (password) =>
      app.post('/recover', { answers: await app.answersOf(anne), password }),
  };
}

describe("the help desk's recipes", () => {
  it("find a customer's refused login and wrong answer, and not her namesake's", async () => {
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

  it('unlock her ArcotID and her questions, and nothing of her namesake', async () => {
    const { anne, namesake, client, statuses, answersOf } = await start({ status: 'locked' });
    for (const user of [anne, namesake]) {
      const qna = [{ questionID: (await answersOf(user))[0].id, answer: 'tom' }];
      for (let count = 0; count < 5; count++) {
        await assert.rejects(client.verifyAnswers({ orgName: user.orgName, qna }));
      }
    }
    assert.deepEqual(await statuses('questions'), ['locked', 'locked']);
    await unlock(client, anne);
    assert.deepEqual(await statuses(), ['active', 'locked']);
    assert.deepEqual(await statuses('questions'), ['active', 'locked']);
  });

  it('void a lost ArcotID for good, end her sessions, and leave recovery open', async () => {
    const { anne, namesake, client, server, ended, endSessions, ...app } = await start();
    const { challenge } = await client.getChallenge();
    const signedChallenge = await server.sign({ ...anne, challenge });
    const useLostDevice = () => client.verifySignedChallenge({ orgName: 'ACME', signedChallenge });
    await useLostDevice();
    await voidLostDevice(client, anne, endSessions);
    await assert.rejects(useLostDevice(), { code: 'rejected' });
    assert.equal((await app.recover(anne.password)).status, 200);
    await assert.rejects(useLostDevice(), { code: 'rejected' });
    assert.deepEqual(
      [ended, await app.logsIn(anne, anne.password), await app.logsIn(namesake, anne.password)],
      [['ACME', 'ACME'], true, true],
    );
  });

  it('bar her from login and recovery, and no other recipe lifts the bar', async () => {
    const { anne, client, ended, endSessions, statuses, ...app } = await start();
    await bar(client, anne, endSessions);
    assert.deepEqual([ended, await app.logsIn(anne, anne.password)], [['ACME'], false]);
    assert.equal((await app.recover('zebra-new')).status, 401);
    await unlock(client, anne);
    await assert.rejects(voidLostDevice(client, anne, endSessions), /barred/);
    assert.deepEqual(await statuses(), ['disabled', 'active']);
  });

  it('end her sessions although AuthMinder fails', async () => {
    const { anne, client, server, ended, endSessions } = await start();
    server.misbehave({ fault: { responseCode: 1000 }, times: 2 });
    for (const recipe of [bar, voidLostDevice]) {
      await assert.rejects(recipe(client, anne, endSessions), { code: 'server_error' });
    }
    assert.deepEqual(ended, ['ACME', 'ACME']);
  });
});

describe('the readiness probe', () => {
  it('notices a misspelt organization, and an outage of either service', async () => {
    afterTest(() => mock.restoreAll());
    mock.method(console, 'error', () => undefined);
    const { client, server } = await start();
    const app = express()
      .get('/right', readiness(client, 'ACME'))
      .get('/wrong', readiness(client, 'ACNE'));
    const browser = (await serve(app)).browser();
    await browser.get('/right').expect(200);
    await browser.get('/wrong').expect(503);
    for (const operation of ['GetArcotIDChallenge', 'FetchQnAConfiguration']) {
      server.misbehave({ operation, fault: { responseCode: 1000 } });
      await browser.get('/right').expect(503);
    }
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
    writeFileSync(keyFile, next.key);
    await loadCertificate(agent, certFile, keyFile);
    assert.deepEqual(await verdicts(), [false, true]);
  });
});
