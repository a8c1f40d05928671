import assert from 'node:assert/strict';
import { AuthMinderClient } from 'passport-arcotid';
import { verifications } from '../../support/app.mjs';
import {
  alice,
  always,
  clientFor,
  clientLogin,
  developmentServer,
  forwardTo,
  rejection,
  scriptedServer,
} from '../../support/servers.mjs';

const credentials = { userID: 'portal', orgName: 'DEFAULTORG', credential: 'app-secret' };

async function start(options) {
  const server = await developmentServer({ credentials });
  const recorder = await scriptedServer(forwardTo(server));
  const proofs = () =>
    recorder.requests.map(({ body }) => body.match(/\b(credential|authToken)\b/)?.[1]);
  return {
    server,
    proofs,
    requests: recorder.requests,
    client: clientFor(recorder, { credentials: { ...credentials, ...options } }),
  };
}

describe("the application's credentials", () => {
  for (const place of ['header', 'additionalInput']) {
    it(`go in ${place} once, after which the token does`, async () => {
      const { server, client, proofs, requests } = await start({ in: place });
      await rejection(clientLogin(client, server, { ...alice, password: 'wrong' }));
      await clientLogin(client, server, alice, { additionalInput: { mine: 'kept' } });
      assert.deepEqual(proofs(), ['credential', 'authToken', 'authToken', 'authToken']);
      assert.equal(requests[0].body.includes(':Header'), place === 'header');
      assert.match(requests[3].body, />kept</);
    });
  }

  it('are sent once more when the token gets 1001, and the login stands', async () => {
    const { server, client, proofs } = await start();
    server.misbehave({ operation: 'VerifyArcotIDSignedChallenge', fault: { responseCode: 1001 } });
    await clientLogin(client, server);
    await client.getChallenge();
    assert.deepEqual(proofs(), ['credential', 'authToken', 'credential', 'authToken']);
  });

  it('are not sent a third time', async () => {
    const { server, client } = await start();
    server.misbehave({
      operation: 'VerifyArcotIDSignedChallenge',
      times: Infinity,
      fault: { responseCode: 1001 },
    });
    await assert.rejects(clientLogin(client, server), { code: 'server_error', responseCode: 1001 });
    assert.equal(verifications(server), 2);
  });

  it('replace a token that a challenge was refused with, whatever the code', async () => {
    const { server, client, proofs } = await start();
    await client.getChallenge();
    server.misbehave({ fault: { responseCode: 4242 } });
    await rejection(client.getChallenge());
    await client.getChallenge();
    assert.deepEqual(proofs(), ['credential', 'authToken', 'credential']);
  });

  it('are tried once, and named in the error, when they are wrong or missing', async () => {
    const { server, client, requests } = await start({ credential: 'wrong' });
    for (const each of [client, clientFor(server)]) {
      await assert.rejects(each.getChallenge(), {
        code: 'server_error',
        responseCode: 1001,
        message: /"credentials"/,
      });
    }
    assert.equal(requests.length, 1);
  });

  it("are never replaced by an end user's token", async () => {
    const server = await developmentServer();
    const recorder = await scriptedServer(forwardTo(server));
    const client = clientFor(recorder, { credentials });
    await clientLogin(client, server);
    await client.getChallenge();
    assert.ok(recorder.requests.every(({ body }) => body.includes('app-secret')));
  });

  for (const [scope, expected] of [
    [{ targetorg: ['A', 'B'] }, ['targetorg=A', 'targetorg=B']],
    [{ targetAllOrgs: true }, ['targetAllOrgs=TRUE']],
    [{ globalEntity: true }, ['globalEntity=TRUE']],
  ]) {
    it(`state the scope ${expected.join(', ')} in the configured namespace`, async () => {
      const server = await scriptedServer(always());
      await clientFor(server, {
        credentials: { ...credentials, ...scope, namespace: 'urn:mine' },
      }).getChallenge();
      const sent = [...server.requests[0].body.matchAll(/<h:(\w+) xmlns:h="urn:mine">([^<]*)/g)];
      assert.deepEqual(
        sent.slice(3).map(([, name, value]) => `${name}=${value}`),
        expected,
      );
    });
  }

  it('are checked at construction', () => {
    for (const change of [
      { credential: undefined },
      { in: 'body' },
      { password: 'x' },
      { targetorg: 'A', globalEntity: true },
    ]) {
      assert.throws(
        () =>
          new AuthMinderClient({
            endpoint: 'https://127.0.0.1/',
            credentials: { ...credentials, ...change },
          }),
        /^TypeError: "credentials/,
      );
    }
  });
});

describe("the application's credential, as a function,", () => {
  const clientWith = (server, credential, more) =>
    clientFor(server, { credentials: { userID: 'portal', credential }, ...more });

  it('is asked again when the token is refused, so that a verification passes at once', async () => {
    const server = await developmentServer({
      credentials: { userID: 'portal', credential: 'first' },
    });
    let current = 'first';
    const client = clientWith(server, async () => current);
    const { challenge } = await client.getChallenge();
    server.changeApplicationPassword((current = 'second'));
    const signedChallenge = await server.sign({ ...alice, challenge });
    assert.equal((await client.verifySignedChallenge({ signedChallenge })).userName, 'alice');
  });

  it('sends nothing if it fails, hangs or gives no text', async () => {
    const server = await developmentServer();
    for (const [credential, expected] of [
      [() => Promise.reject(new Error('The vault is down')), /vault is down/],
      [() => new Promise(() => {}), { code: 'timeout', message: /"credential" function/ }],
      [
        () => ['S3CRET'],
        { name: 'TypeError', message: /^"credentials.credential\(\)" must be(?!.*S3CRET)/ },
      ],
    ]) {
      await assert.rejects(
        clientWith(server, credential, { timeout: 200 }).getChallenge(),
        expected,
      );
    }
    assert.equal(server.calls.GetArcotIDChallenge, 0);
  });

  it('is hidden in a refusal that echoes it', async () => {
    const server = await developmentServer();
    server.misbehave({ fault: { responseCode: 1001, message: 'S3CRET is wrong' } });
    const error = await rejection(clientWith(server, () => 'S3CRET').getChallenge());
    assert.doesNotMatch(error.message + error.transactionDetails.message, /S3CRET/);
  });
});
