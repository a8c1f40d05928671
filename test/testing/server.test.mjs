import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ArcotClient, REFUSALS, startAuthMinder } from 'passport-arcotid/testing';
import { readSignedChallenge } from '../../dist/challenges/signed-challenge.js';
import { sequence } from '../../dist/testing/formats/der-writer.js';
import {
  alice,
  bob,
  clientFor,
  clientLogin,
  developmentServer,
  forwardTo,
  scriptedServer,
} from '../support/servers.mjs';

const wrong = { ...alice, password: 'wrong' };
const refused = (promise, name) =>
  assert.rejects(promise, { code: 'rejected', responseCode: REFUSALS[name] });

async function start(options) {
  const server = await developmentServer(options);
  const client = clientFor(server);
  return { server, client, logIn: (user, request) => clientLogin(client, server, user, request) };
}

describe('the development server', () => {
  for (const keyBits of [1024, 2048]) {
    it(`issues a ${keyBits}-bit ArcotID that a client can import and log in with`, async () => {
      const { server, client } = await start({ keyBits });
      const device = new ArcotClient();
      device.ImportArcotID(server.arcotID(bob), 'HD', 'bob');
      const signedChallenge = device.SignChallengeEx(
        (await client.getChallenge()).challenge,
        'bob',
        '',
        bob.password,
        'ACME',
      );
      assert.equal(
        (await client.verifySignedChallenge({ signedChallenge, orgName: 'acme' })).orgName,
        'ACME',
      );

      const certificate = new X509Certificate(
        sequence(readSignedChallenge(signedChallenge).certificate),
      );
      assert.equal(certificate.subject, 'CN=bob');
      assert.throws(() => certificate.publicKey);
    });
  }

  for (const [soapVersion, status] of [
    ['1.2', 400],
    ['1.1', 500],
  ]) {
    it(`refuses with HTTP ${status} over SOAP ${soapVersion}`, async () => {
      const server = await developmentServer();
      const statuses = [];
      const recorder = await scriptedServer(async (request) => {
        const reply = await forwardTo(server)(request);
        statuses.push(reply.status);
        return reply;
      });
      await refused(
        clientLogin(clientFor(recorder, { soapVersion }), server, wrong),
        'wrongCredential',
      );
      assert.deepEqual(statuses, [200, status]);
    });
  }

  it('refuses a challenge that has expired or that it never gave, and a malformed answer', async () => {
    const { server, client } = await start({ challengeTtl: 10 });
    const { challenge: expired } = await client.getChallenge();
    await sleep(30);
    for (const challenge of [expired, 'AAAA']) {
      await refused(
        client.verifySignedChallenge({
          signedChallenge: await server.sign({ ...alice, challenge }),
        }),
        'unknownChallenge',
      );
    }
    await refused(client.verifySignedChallenge({ signedChallenge: 'AAAA' }), 'malformed');
  });

  it('keeps organizations apart, namesakes too', async () => {
    const { logIn } = await start({ users: [alice, bob, { ...alice, orgName: 'ACME' }] });
    await refused(logIn(bob, { orgName: undefined }), 'unknownUser');
    await refused(logIn(alice, { orgName: 'ACME' }), 'unknownUser');
    await refused(logIn(alice, { orgName: 'NOWHERE' }), 'unknownOrganization');
    assert.equal((await logIn({ ...alice, orgName: 'ACME' })).orgName, 'ACME');
  });

  it('counts failures, starts again after a success, and locks', async () => {
    const { logIn } = await start({ maxFailures: 2 });
    await refused(logIn(wrong), 'wrongCredential');
    const { numberOfFailedAuthAttempts, lastFailedAuthAttemptTime } = await logIn(alice);
    assert.deepEqual(
      [numberOfFailedAuthAttempts, lastFailedAuthAttemptTime instanceof Date],
      [1, true],
    );
    await refused(logIn(wrong), 'wrongCredential');
    await refused(logIn(wrong), 'wrongCredential');
    await refused(logIn(alice), 'locked');
  });

  it('makes the old ArcotID stale on a password reset, even with the same password', async () => {
    const { server, client, logIn } = await start();
    const signedChallenge = await server.sign({ ...alice, ...(await client.getChallenge()) });
    await server.resetPassword(alice);
    await refused(client.verifySignedChallenge({ signedChallenge }), 'wrongCredential');
    assert.equal((await logIn(alice)).numberOfFailedAuthAttempts, 1);
  });

  it('warns of expiry, allows a grace period, then refuses', async () => {
    const users = [15, 14, -7, -8].map((days) => ({
      userName: `${days}`,
      password: 'pw',
      daysLeftToExpire: days,
    }));
    const { logIn } = await start({ users });
    const replies = await Promise.all(users.slice(0, 3).map((user) => logIn(user)));
    assert.deepEqual(
      replies.map(({ expiry, transactionDetails }) => [expiry, transactionDetails.reasonCode]),
      [
        [undefined, 0],
        ['soon', 6101],
        ['grace', 6100],
      ],
    );
    await refused(logIn(users[3]), 'expired');
  });

  it('answers what is not its SOAP with a fault, and another path with 404', async () => {
    const { endpoint } = await developmentServer();
    const response = await fetch(endpoint, { method: 'POST', body: '<hello' });
    assert.equal(response.status, 500);
    assert.match(await response.text(), /<faultstring>/);
    assert.equal((await fetch(`${endpoint}x`, { method: 'POST' })).status, 404);
  });

  it('names a bad option or user', async () => {
    await assert.rejects(
      startAuthMinder({ users: [alice, { userName: 'x' }] }),
      /"users\[1\]\.password"/,
    );
    await assert.rejects(
      startAuthMinder({ users: [alice, { ...alice, userName: 'ALICE' }] }),
      /twice/,
    );
    await assert.rejects(
      (await developmentServer()).sign({ ...alice, userName: 'x', challenge: 'AAAA' }),
      /no user x/,
    );
  });
});
