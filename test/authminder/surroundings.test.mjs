// The client among the proxies, firewalls and test tools that real applications have.
import assert from 'node:assert/strict';
import { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { http, HttpResponse } from 'msw';
import { setupServer } from 'msw/node';
import { certificates } from '../support/certificates.mjs';
import { afterTest, closing } from '../support/cleanup.mjs';
import { collect } from '../support/events.mjs';
import { runNode } from '../support/process.mjs';
import { httpAnswer, startProxy } from '../support/proxies.mjs';
import { authReply, challengeReply } from '../support/replies.mjs';
import {
  alice,
  always,
  clientFor,
  clientLogin,
  deadEndpoint,
  developmentServer,
  rejection,
  scriptedServer,
} from '../support/servers.mjs';

const answer = { signedChallenge: 'AAAA' };

describe('a proxy that refuses the tunnel', () => {
  for (const scheme of ['https', 'http']) {
    for (const status of [503, 407]) {
      it(`with ${status} is named, and a verification over ${scheme} goes to the next endpoint`, async () => {
        const { ca, server: tls } = certificates();
        const server = await developmentServer(scheme === 'https' && { tls });
        const { agent } = await startProxy((port) => port === 1 && httpAnswer(status));
        const [barred, options] = [`${scheme}://127.0.0.1:1/`, { agent, tls: { ca } }];
        await assert.rejects(
          clientFor({ endpoint: barred }, options).verifySignedChallenge(answer),
          { code: 'unavailable', message: new RegExp(`proxy .*HTTP ${status}`) },
        );

        const { challenge } = await clientFor(server, options).getChallenge();
        const signedChallenge = await server.sign({ ...alice, challenge });
        const client = clientFor({ endpoint: [barred, server.endpoint] }, options);
        assert.equal((await client.verifySignedChallenge({ signedChallenge })).userName, 'alice');
      });
    }
  }

  it('is named under global-agent too', async () => {
    const { url } = await startProxy(() => httpAnswer(407));
    const program = `require('global-agent').bootstrap();
      new (require('passport-arcotid').AuthMinderClient)({ endpoint: 'https://127.0.0.1:1/' })
        .getChallenge().catch(({ message }) => console.log(message))`;
    const { stdout } = await runNode(['-e', program], { env: { GLOBAL_AGENT_HTTP_PROXY: url } });
    assert.match(stdout, /proxy .*HTTP 407/);
  });
});

describe('while msw listens', () => {
  const listen = (...handlers) =>
    closing(setupServer(...handlers)).listen({ onUnhandledRequest: 'bypass' });

  for (const scheme of ['http', 'https']) {
    it(`calls to the development server work over ${scheme}`, async () => {
      const { ca, server: tls } = certificates();
      const server = await developmentServer(scheme === 'https' && { tls });
      listen();
      const client = clientFor(server, { tls: { ca }, timeout: 3000 });
      assert.equal((await clientLogin(client, server)).userName, 'alice');
    });
  }

  it('a verification still moves on from a closed port, and only from there', async () => {
    const [dropping, spare] = [
      await scriptedServer(({ socket }) => void socket.destroy()),
      await scriptedServer(always()),
    ];
    const endpoint = [await deadEndpoint(), dropping, spare].map((each) => each.endpoint);
    listen();
    await rejection(clientFor({ endpoint }, { timeout: 3000 }).verifySignedChallenge(answer));
    assert.deepEqual([dropping.requests.length, spare.requests.length], [1, 0]);
  });

  it('a mock answers for plain HTTP, and is not believed for https', async () => {
    const { endpoint } = await deadEndpoint();
    listen(http.post('*', () => HttpResponse.xml(authReply({ user: 'mock' }))));
    const verify = (url) =>
      clientFor({ endpoint: url }, { timeout: 3000 }).verifySignedChallenge(answer);
    assert.equal((await verify(endpoint)).userName, 'mock');
    await assert.rejects(verify(endpoint.replace('http', 'https')), { code: 'unavailable' });
  });
});

describe('after the process has stood still', () => {
  it('no verification takes a connection that a firewall may have forgotten', async () => {
    const used = new WeakSet();
    const server = await scriptedServer((request) => {
      if (used.has(request.socket)) return void request.socket.resetAndDestroy();
      used.add(request.socket);
      return always()(request);
    });
    const agent = new Agent({ keepAlive: true });
    afterTest(() => agent.destroy());
    const clients = [clientFor(server), clientFor(server, { agent })];
    await Promise.all([...clients, ...clients].map((client) => client.getChallenge()));
    await sleep(10);

    const events = collect('call');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2500);
    await Promise.all(clients.map((client) => client.verifySignedChallenge(answer)));
    assert.deepEqual(
      events.map(({ outcome }) => outcome),
      ['success', 'success'],
    );
  });
});

describe('with more calls than a slow server can take', () => {
  for (const endpoints of [1, 2]) {
    it(`those that are sent succeed, and the rest are turned away unsent (${endpoints} endpoints)`, async () => {
      const server = await scriptedServer(() => sleep(400, challengeReply()));
      const endpoint = Array(endpoints).fill(server.endpoint);
      const client = clientFor({ endpoint }, { maxConnections: 4, timeout: 2000 });
      const calls = [];
      while (calls.length < 160) {
        calls.push(client.getChallenge().catch((error) => error));
        await sleep(30);
      }
      const succeeded = (await Promise.all(calls)).map(({ challenge }) => Boolean(challenge));
      const count = (flags) => flags.filter(Boolean).length;

      assert.ok(succeeded.includes(false));
      assert.ok(count(succeeded.slice(100)) > 5, 'calls must go on succeeding');
      assert.ok(count(succeeded) > 0.85 * server.requests.length, 'sent calls must not run out');
    });
  }
});
