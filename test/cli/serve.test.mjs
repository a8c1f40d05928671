import assert from 'node:assert/strict';
import { ArcotClient } from 'passport-arcotid/testing';
import { temporaryFile } from '../support/cleanup.mjs';
import { until } from '../support/events.mjs';
import { runNode, startNode } from '../support/process.mjs';
import { everyFourthIt } from '../support/sample.mjs';
import { alice, clientFor, developmentServer, rejection } from '../support/servers.mjs';

// Each case starts a process.
const itInTable = everyFourthIt('serve');

const SERVE = ['dist/cli/main.js', 'serve'];
const serve = (...args) => startNode([...SERVE, '--port', '0', ...args], /(http\S+)\n/);
const users = JSON.stringify([{ userName: 'Zoë', password: 'S3CRET' }], undefined, 2).replaceAll(
  '\n',
  '\r\n',
);

describe('passport-arcotid serve', () => {
  it('serves a demo user, and ends cleanly when interrupted', async () => {
    const { match, output, stop } = await serve();
    assert.match(output(), /Demo user.*alice.*development only/s);
    assert.ok((await clientFor({ endpoint: match[1] }).getChallenge()).challenge);
    assert.deepEqual(await stop('SIGINT'), [0, null]);
  });

  it('prints a line for each call, with the user and the true reason for a refusal', async () => {
    const { match, output } = await serve();
    const [client, device] = [clientFor({ endpoint: match[1] }), new ArcotClient()];
    const { challenge } = await client.getChallenge();
    async function logIn(arcotID, password) {
      device.ImportArcotID(arcotID, 'HD');
      await rejection(
        client.verifySignedChallenge({
          signedChallenge: device.SignChallengeEx(challenge, 'alice', '', password),
        }),
      );
    }
    const { arcotID } = await client.getArcotID(alice);
    await logIn((await developmentServer()).arcotID(alice), alice.password);
    await logIn(arcotID, 'S3CRET');
    await client.resetCredential({ userName: 'alice', arcotIDInput: { password: 'S3CRET' } });
    await logIn(arcotID, alice.password);
    await rejection(client.getQuestions({ userName: 'a\nb' }));

    await until(() => output().includes('GetQuestions'));
    const verification = 'VerifyArcotIDSignedChallenge for "alice": refused';
    assert.deepEqual(output().trim().split('\n').slice(2), [
      'GetArcotIDChallenge: ok',
      'GetArcotID for "alice": ok',
      `${verification} (this ArcotID is from before the restart)`,
      `${verification} (the password is wrong)`,
      'ResetCredential for "alice": ok',
      `${verification} (a new password has replaced this ArcotID)`,
      'GetQuestions for "a\\nb": refused (there is no such user in that organization)',
    ]);
  });

  it('prints no such line with --quiet', async () => {
    const { match, output, stop } = await serve('--quiet');
    await clientFor({ endpoint: match[1] }).getChallenge();
    await stop('SIGINT');
    assert.doesNotMatch(output(), /GetArcotIDChallenge/);
  });

  it('shows a sample user in its help who can get an ArcotID by answering questions', async () => {
    const [sample] = /^\[.*/m.exec((await runNode([...SERVE, '--help'])).stdout);
    const [{ userName, questions }] = JSON.parse(sample);
    const client = clientFor({
      endpoint: (await serve('--users', temporaryFile(sample))).match[1],
    });
    const { qna } = await client.getQuestions({ userName });
    const answers = qna.map((each) => ({ ...each, answer: questions[each.question] }));
    assert.equal((await client.verifyAnswers({ qna: answers })).userName, userName);
  });

  for (const [name, content] of Object.entries({
    'UTF-8': users,
    'UTF-8 with a byte-order mark': `\ufeff${users}`,
  })) {
    it(`reads users from ${name}, and keeps their passwords to itself`, async () => {
      const { output } = await serve('--users', temporaryFile(content));
      assert.match(output(), /^Users: Zoë\n/);
      assert.doesNotMatch(output(), /S3CRET/);
    });
  }

  for (const [content, message] of [
    [`{ "users": ${users} }`, /array of users, with nothing around it/],
    [users.replace('"S3CRET"', '"S3CRET",'), /not valid JSON at line 5/],
    [users.replace('"S3CRET"', 'S3CRET'), /not valid JSON/],
    [users.replace('userName', 'username'), /"users\[0\]\.username" is not an option/],
    ['{}', /array of users/],
  ]) {
    itInTable(`refuses a bad file with ${message}`, async () => {
      const { code, stderr } = await runNode([...SERVE, '--users', temporaryFile(content)]);
      assert.equal(code, 2);
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /S3CRET/);
    });
  }

  for (const [name, content] of Object.entries({
    'a code page': Buffer.from(users, 'latin1'),
    'UTF-16LE': Buffer.from(`\ufeff${users}`, 'utf16le'),
    'UTF-16BE': Buffer.from(`\ufeff${users}`, 'utf16le').swap16(),
    'UTF-16 without a mark': Buffer.from(users.replace('ë', 'e'), 'utf16le'),
  })) {
    itInTable(`names a file in ${name}, and the cause`, async () => {
      const file = temporaryFile(content);
      const { code, stderr } = await runNode([...SERVE, '--users', file]);
      assert.equal(code, 2);
      assert.ok(stderr.includes(file));
      assert.match(stderr, /UTF-16 or a Windows code page\. Save it as UTF-8/);
      assert.doesNotMatch(stderr, /S3CRET/);
    });
  }

  it('demands credentials from a file', async () => {
    const { match } = await serve(
      '--credentials',
      temporaryFile('{ "userID": "a", "credential": "b" }'),
    );
    await assert.rejects(clientFor({ endpoint: match[1] }).getChallenge(), { responseCode: 1001 });
  });

  it('exits with 1 when the port is taken', async () => {
    const { port } = new URL((await developmentServer()).endpoint);
    const { code, stderr } = await runNode([...SERVE, '--port', port]);
    assert.equal(code, 1);
    assert.match(stderr, /already in use/);
  });
});
