// The recipes of docs/operations.md. Anne of ACME has a namesake in the default organization.
import assert from 'node:assert/strict';
import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { mock } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { MemoryState } from 'passport-arcotid';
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
import { collect, until } from '../support/events.mjs';
import { clientFor, developmentServer, scriptedServer } from '../support/servers.mjs';

async function start(more, tamper) {
  const namesake = newUser({ orgName: 'DEFAULTORG', ...more });
  const anne = { ...namesake, orgName: 'ACME' };
  const orgName = (req) => req.body.orgName ?? 'ACME';
  const app = await startRoutes([anne, namesake], {
    app: { options: { orgName, sharedState: new MemoryState() } },
    proofs: ['questions'],
    tamper,
  });
  const { strategy } = app;
  const stamps = await Promise.all(
    [anne, namesake].map(({ userName, orgName }) => strategy.stampFor({ userName, orgName })),
  );
  return {
    ...app,
    ...{ anne, namesake, client: strategy.client },
    areLoggedIn: () => Promise.all(stamps.map((stamp) => strategy.isCurrent(stamp))),
    statuses: async (kind = 'arcotID') => [
      (await statusOf(strategy, anne))[kind],
      (await statusOf(strategy, namesake))[kind],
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
    const { anne, namesake, client, strategy, statuses, answersOf } = await start({
      status: 'locked',
    });
    for (const user of [anne, namesake]) {
      const qna = [{ questionID: (await answersOf(user))[0].id, answer: 'tom' }];
      for (let count = 0; count < 5; count++) {
        await assert.rejects(client.verifyAnswers({ orgName: user.orgName, qna }));
      }
    }
    assert.deepEqual(await statuses('questions'), ['locked', 'locked']);
    await unlock(strategy, anne);
    assert.deepEqual(await statuses(), ['active', 'locked']);
    assert.deepEqual(await statuses('questions'), ['active', 'locked']);
  });

  it('void a lost ArcotID for good, end her sessions, and leave recovery open', async () => {
    const { anne, namesake, client, server, strategy, ...app } = await start();
    const { challenge } = await client.getChallenge();
    const signedChallenge = await server.sign({ ...anne, challenge });
    const useLostDevice = () => client.verifySignedChallenge({ orgName: 'ACME', signedChallenge });
    await useLostDevice();
    await voidLostDevice(strategy, anne);
    assert.deepEqual(await app.areLoggedIn(), [false, true]);
    await assert.rejects(useLostDevice(), { code: 'rejected' });
    assert.equal((await app.recover(anne.password)).status, 200);
    await assert.rejects(useLostDevice(), { code: 'rejected' });
    assert.deepEqual(
      [await app.logsIn(anne, anne.password), await app.logsIn(namesake, anne.password)],
      [true, true],
    );
  });

  it('bar her from login and recovery, and no other recipe lifts the bar', async () => {
    const { anne, strategy, statuses, ...app } = await start();
    assert.equal(await bar(strategy, anne), true);
    assert.deepEqual(
      [await app.areLoggedIn(), await app.logsIn(anne, anne.password)],
      [[false, true], false],
    );
    assert.equal((await app.recover('zebra-new')).status, 401);
    await unlock(strategy, anne);
    await assert.rejects(voidLostDevice(strategy, anne), /barred/);
    assert.deepEqual(await statuses(), ['disabled', 'active']);
  });

  const [DAY, now] = [86_400_000, Date.now()];
  for (const [leave, period, isVoided] of [
    [
      'starts next month',
      { disableStartTime: now + 30 * DAY, disableEndTime: now + 40 * DAY },
      true,
    ],
    ['has begun and has no end', { disableStartTime: now - DAY }, false],
  ]) {
    it(`${isVoided ? 'void' : 'do not reset'} the ArcotID of a customer whose leave ${leave}`, async () => {
      const times = Object.entries(period)
        .map(([name, time]) => `<$2${name}>${new Date(time).toISOString()}</$2${name}>`)
        .join('');
      async function tamper(call, pass) {
        const reply = await pass(call);
        return { ...reply, body: reply.body.replace(/(<\/(\w+:|)status>)/, `$1${times}`) };
      }
      const { anne, strategy, server } = await start({}, tamper);
      await voidLostDevice(strategy, anne).catch(({ message }) => assert.match(message, /barred/));
      assert.equal(server.calls.ResetCredential, isVoided ? 1 : 0);
    });
  }

  it('name her profile in every call, and choose a password that a limit of 20 allows', async () => {
    const bodies = [];
    const { anne, strategy } = await start(
      {},
      (call, pass) => (bodies.push(call.body), pass(call)),
    );
    await voidLostDevice(strategy, { ...anne, profileName: 'Retail' });
    const [fetched, reset] = bodies.filter((body) => /arcotIDInput/.test(body));
    assert.match(fetched, />Retail</);
    assert.match(reset, />Retail</);
    assert.match(reset, /password [^>]*>[^<]{16}</);
  });

  it('bar a customer who has no ArcotID, by ending her logins', async () => {
    const { anne, strategy, areLoggedIn } = await start({ password: null });
    assert.deepEqual([await bar(strategy, anne), await areLoggedIn()], [false, [false, true]]);
  });

  it('end her sessions although AuthMinder fails', async () => {
    for (const recipe of [bar, voidLostDevice]) {
      const { anne, strategy, server, areLoggedIn } = await start();
      server.misbehave({ fault: { responseCode: 1000 }, times: Infinity });
      await assert.rejects(recipe(strategy, anne), { code: 'server_error' });
      assert.deepEqual(await areLoggedIn(), [false, true]);
    }
  });

  for (const [recipe, operation] of [
    [bar, 'DisableCredential'],
    [voidLostDevice, 'ResetCredential'],
  ]) {
    for (const begins of ['before', 'during']) {
      it(`let no thief's change undo ${recipe.name}, if it is sent ${begins} that`, async () => {
        let [change, isHeld] = [undefined, false];
        async function sendChange() {
          const body = { signedChallenge: await signed(anne), password: 'the thief' };
          change = post('/password', body).then((reply) => reply);
          await until(() => isHeld);
        }
        async function tamper(call, pass) {
          if (call.body.includes('the thief')) {
            isHeld = true;
            await sleep(700);
          } else if (call.operation === operation && !change) await sendChange();
          return pass(call);
        }
        const { anne, strategy, post, signed, logsIn } = await start({}, tamper);
        if (begins === 'before') await sendChange();
        await recipe(strategy, anne);
        assert.deepEqual([(await change).status, await logsIn(anne, 'the thief')], [200, false]);
      });
    }
  }

  it("refuse a thief's password change that was verified before they void the device", async () => {
    const { anne, strategy, server, post, signed } = await start();
    const signedChallenge = await signed(anne);
    server.misbehave({ operation: 'VerifyArcotIDSignedChallenge', delayReply: 1000 });
    const change = post('/password', { signedChallenge, password: 'the thief' }).then(
      (reply) => reply,
    );
    await until(() => server.calls.VerifyArcotIDSignedChallenge === 1);
    await voidLostDevice(strategy, anne);
    assert.deepEqual([(await change).body.code, server.calls.ResetCredential], ['logins_ended', 1]);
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

  it('waits for the fail-over from an endpoint that is silent', async () => {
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
