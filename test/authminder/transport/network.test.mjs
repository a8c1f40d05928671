import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { AuthMinderClient } from 'passport-arcotid';
import { listen } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { runNode } from '../../support/process.mjs';
import { authReply, fault, NS } from '../../support/replies.mjs';
import { long } from '../../support/sample.mjs';
import {
  always,
  clientFor,
  deadEndpoint,
  scriptedServer,
  verifyAgainst,
} from '../../support/servers.mjs';

const answer = { signedChallenge: 'AAAA' };

/** Resets any connection on its second request, as if it had been closed while idle. */
function forgetful() {
  const used = new WeakSet();
  return scriptedServer((request) => {
    if (used.has(request.socket)) return void request.socket.resetAndDestroy();
    used.add(request.socket);
    return always()(request);
  });
}

const clientProgram = (endpoint, then = '') => [
  '-e',
  `new (require('passport-arcotid').AuthMinderClient)({ endpoint: '${endpoint}', timeout: 600000 })
    .getChallenge().then(({ challenge }) => { console.log(challenge); ${then} })`,
];

describe('the connection', () => {
  it('is unavailable when it is refused, or closed in the middle of a reply', async () => {
    const dead = await deadEndpoint();
    await assert.rejects(clientFor(dead).getChallenge(), {
      code: 'unavailable',
      networkCode: 'ECONNREFUSED',
      endpoint: dead.endpoint,
      operation: 'GetArcotIDChallenge',
    });
    const cut = (request, res) => void res.write(authReply(), () => res.destroy());
    await assert.rejects(verifyAgainst(cut), { code: 'unavailable', message: /closed/ });
  });

  for (const reply of [
    'SSH-2.0-server\r\n',
    'HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: h2c\r\n\r\n',
  ]) {
    it(`is a bad response when it answers ${reply.slice(0, 12)}`, async () => {
      const port = await listen(
        createServer((socket) => socket.once('data', () => socket.write(reply))),
      );
      await assert.rejects(clientFor({ endpoint: `http://127.0.0.1:${port}/` }).getChallenge(), {
        code: 'bad_response',
      });
    });
  }

  it('is closed at the deadline although the reply keeps trickling', async () => {
    const server = await scriptedServer((request, res) => {
      const timer = setInterval(() => res.write(' '), 10);
      res.on('close', () => clearInterval(timer));
    });
    await assert.rejects(clientFor(server, { timeout: 1000 }).verifySignedChallenge(answer), {
      code: 'timeout',
      status: 504,
    });
    await until(() => server.requests[0].socket.destroyed);
  });

  long(it)('is retired when idle, without the server closing it', async () => {
    const server = await scriptedServer(always());
    server.server.keepAliveTimeout = 0;
    await clientFor(server).getChallenge();
    await until(() => server.requests[0].socket.destroyed);
    assert.ok(server.requests[0].socket.readableEnded);
  });

  it('is replaced, with all its idle fellows, when fetching a challenge finds it dead', async () => {
    const server = await forgetful();
    const client = clientFor(server);
    await Promise.all([1, 2, 3].map(() => client.getChallenge()));
    await client.getChallenge();
    assert.equal(server.requests.length, 5);
  });

  it('never carries a verification a second time', async () => {
    const server = await forgetful();
    const client = clientFor(server);
    await client.getChallenge();
    await assert.rejects(client.verifySignedChallenge(answer), { code: 'unavailable' });
    assert.equal(server.requests.length, 2);
  });

  it('never takes a reply that nobody asked for as the answer to the next call', async () => {
    const success = `HTTP/1.1 200 OK\r\nContent-Length: ${authReply().length}\r\n\r\n${authReply()}`;
    const server = await scriptedServer(always(fault({ details: { code: 5700 } })));
    const client = clientFor(server);
    await client.getChallenge();
    server.requests[0].socket.write(success);
    await sleep(100);
    await assert.rejects(client.verifySignedChallenge(answer), { code: 'rejected' });
  });

  it('belongs to one client, with its own version, credentials and address', async () => {
    const servers = [await scriptedServer(always()), await scriptedServer(always())];
    const clients = [
      clientFor(servers[0], {
        soapVersion: '1.1',
        credentials: { userID: 'one', credential: 'first-secret' },
      }),
      clientFor(servers[1]),
    ];
    await Promise.all([...clients, ...clients].map((client) => client.getChallenge()));
    const traits = servers.map(({ requests }) =>
      requests.map(({ body }) => [body.includes(NS[1.1]), body.includes('first-secret')]).flat(),
    );
    assert.deepEqual(traits, [Array(4).fill(true), Array(4).fill(false)]);
  });

  for (const status of [301, 302, 307, 308]) {
    it(`does not follow HTTP ${status}`, async () => {
      const elsewhere = await scriptedServer(always());
      const reply = { status, headers: { Location: elsewhere.endpoint }, body: authReply() };
      await assert.rejects(verifyAgainst(reply), { code: 'bad_response', message: /redirect/ });
      assert.equal(elsewhere.requests.length, 0);
    });
  }

  it('ignores proxy variables', async () => {
    const [server, proxy] = [await scriptedServer(always()), await scriptedServer(always())];
    const { origin } = new URL(proxy.endpoint);
    await runNode(clientProgram(server.endpoint), {
      env: {
        http_proxy: origin,
        HTTP_PROXY: origin,
        no_proxy: '',
        NO_PROXY: '',
        NODE_USE_ENV_PROXY: '1',
      },
    });
    assert.deepEqual([server.requests.length, proxy.requests.length], [1, 0]);
  });

  it('holds no socket or timer that would keep an idle process alive', async () => {
    const { endpoint } = await scriptedServer(always());
    const { code, stdout } = await runNode(
      clientProgram(endpoint, 'console.log(process.getActiveResourcesInfo().join())'),
    );
    assert.equal(code, 0);
    assert.match(stdout, /^AAECAwQF/);
    assert.doesNotMatch(stdout, /TCP|Timeout/);
  });

  it('may be plain HTTP only to loopback, unless that is allowed', () => {
    // Nothing is called here, so nothing connects.
    for (const host of ['localhost', '127.8.8.8', '[::1]']) {
      new AuthMinderClient({ endpoint: `http://${host}/` });
    }
    for (const host of ['auth.test', 'localhost.test', '127.0.0.1.test']) {
      const endpoint = ['https://127.0.0.1/', `http://${host}/`];
      assert.throws(() => new AuthMinderClient({ endpoint }), /allowInsecureHttp/);
      new AuthMinderClient({ endpoint, allowInsecureHttp: true });
    }
  });
});
