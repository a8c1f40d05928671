import assert from 'node:assert/strict';
import { temporaryFile } from '../support/cleanup.mjs';
import { runNode, startNode } from '../support/process.mjs';
import { clientFor, developmentServer } from '../support/servers.mjs';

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

  for (const [name, content] of Object.entries({
    'UTF-8 with a byte-order mark': `\ufeff${users}`,
    'UTF-16LE': Buffer.from(`\ufeff${users}`, 'utf16le'),
    'UTF-16BE': Buffer.from(`\ufeff${users}`, 'utf16le').swap16(),
    'an object': `{ "users": ${users} }`,
  })) {
    it(`reads users from ${name}, and keeps their passwords to itself`, async () => {
      const { output } = await serve('--users', temporaryFile(content));
      assert.match(output(), /^Users: Zoë\n/);
      assert.doesNotMatch(output(), /S3CRET/);
    });
  }

  for (const [content, message] of [
    [Buffer.from(users, 'latin1'), /Save it as UTF-8/],
    [users.replace('"S3CRET"', '"S3CRET",'), /not valid JSON at line 5/],
    [users.replace('"S3CRET"', 'S3CRET'), /not valid JSON/],
    [users.replace('userName', 'username'), /"users\[0\]\.username" is not an option/],
    ['{}', /array of users/],
  ]) {
    it(`refuses a bad file with ${message}`, async () => {
      const { code, stderr } = await runNode([...SERVE, '--users', temporaryFile(content)]);
      assert.equal(code, 2);
      assert.match(stderr, message);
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
