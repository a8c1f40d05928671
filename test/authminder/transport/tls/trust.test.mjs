import assert from 'node:assert/strict';
import { Agent } from 'node:https';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { certificates } from '../../../support/certificates.mjs';
import { itNeeding, NEEDS } from '../../../support/needs.mjs';
import { runNode } from '../../../support/process.mjs';
import { httpAnswer, startProxy } from '../../../support/proxies.mjs';
import { authReply } from '../../../support/replies.mjs';
import { long } from '../../../support/sample.mjs';
import {
  alice,
  always,
  clientFor,
  clientLogin,
  developmentServer,
  scriptedServer,
} from '../../../support/servers.mjs';

const answer = { signedChallenge: 'AAAA' };

/** An agent that makes its connections in its own way. */
const agentThat = (createConnection) => Object.assign(new Agent(), { createConnection });

describe('an https endpoint', () => {
  let pki, ca;
  before(() => ({ ca } = pki = certificates()));
  const logsIn = async (server, options) =>
    assert.equal((await clientLogin(clientFor(server, options), server)).userName, 'alice');

  for (const status of [201, 204, 299, 401, 500]) {
    it(`does not believe a proxy that answers CONNECT with ${status} and a login`, async () => {
      const { agent } = await startProxy(() => httpAnswer(status, authReply({ user: 'admin' })));
      for (const tls of [{ ca }, { rejectUnauthorized: false }]) {
        const client = clientFor({ endpoint: 'https://127.0.0.1:1/' }, { agent, tls });
        await assert.rejects(client.verifySignedChallenge(answer), { code: 'unavailable' });
      }
    });
  }

  it('writes nothing to an agent that hands over a plain connection', async () => {
    const server = await scriptedServer(always());
    const agent = agentThat(({ port }) => connect(port, '127.0.0.1'));
    const client = clientFor({ endpoint: server.endpoint.replace('http', 'https') }, { agent });
    await assert.rejects(client.verifySignedChallenge(answer), { message: /without TLS/ });
    assert.equal(server.requests.length, 0);
  });

  for (const [fault, certificate, override, message] of [
    ['skips verification', 'stranger', { rejectUnauthorized: false }, /not trusted/],
    ['skips the name', 'otherHost', { checkServerIdentity() {} }, /another host name/],
    ['asks for another name', 'otherHost', { servername: 'auth.test' }, /another host name/],
  ]) {
    it(`writes nothing through an agent that ${fault}, nor on a resumed session`, async () => {
      const server = await developmentServer({
        tls: { ...pki[certificate], maxVersion: 'TLSv1.2' },
      });
      let session;
      const agent = agentThat(({ host, port }) =>
        connectTls({ host, port, ca, session, ...override }).on('session', (s) => (session = s)),
      );
      const client = clientFor(server, { agent, tls: { ca } });
      await assert.rejects(client.getChallenge(), { code: 'unavailable', message });
      await assert.rejects(client.getChallenge(), { code: 'unavailable', message });
      assert.equal(server.calls.GetArcotIDChallenge, 0);
    });
  }

  it('holds an agent that trusts other CAs to the CA in the option', async () => {
    const server = await developmentServer({ tls: pki.server });
    const agent = agentThat(({ host, port }) => connectTls({ host, port, ca }));
    await logsIn(server, { agent, tls: { ca: [pki.stranger.cert, ca] } });
    await assert.rejects(
      clientFor(server, { agent, tls: { ca: pki.stranger.cert } }).getChallenge(),
      { message: /not trusted/ },
    );
  });

  it('is checked against its own address through a proxy agent', async () => {
    const { agent } = await startProxy();
    await logsIn(await developmentServer({ tls: pki.server }), { agent, tls: { ca } });
  });

  it("honours the application's own choices in tls, and on its agent only those that switch no check off", async () => {
    const [stranger, otherHost] = [
      await developmentServer({ tls: pki.stranger }),
      await developmentServer({ tls: pki.otherHost }),
    ];
    for (const [server, tls] of [
      [stranger, { rejectUnauthorized: false }],
      [otherHost, { ca, checkServerIdentity() {} }],
    ]) {
      await logsIn(server, { tls });
      await assert.rejects(logsIn(server, { agent: new Agent(tls) }), { code: 'unavailable' });
      assert.equal(server.calls.GetArcotIDChallenge, 1);
    }
    const named = { ca, servername: 'auth.test' };
    await logsIn(otherHost, { tls: named });
    await logsIn(otherHost, { agent: new Agent(named) });
  });

  it("still runs a stricter check that is on the application's agent", async () => {
    const server = await developmentServer({ tls: pki.server });
    const pinned = (error) => ({ agent: new Agent({ ca, checkServerIdentity: () => error }) });
    await assert.rejects(logsIn(server, pinned(new Error('Another key'))), { code: 'unavailable' });
    assert.equal(server.calls.GetArcotIDChallenge, 0);
    await logsIn(server, pinned(undefined));
  });

  for (const name of ['global-agent', 'global-agent3']) {
    for (const proxied of [true, false]) {
      long(itNeeding, name !== 'global-agent' || !proxied)(
        name === 'global-agent' ? [] : [NEEDS.oldVersions],
        `takes the right CA and never a wrong one under ${name}, ${proxied ? 'with' : 'without'} a proxy`,
        async () => {
          const server = await developmentServer({ tls: { ...pki.server, ca, requestCert: true } });
          const proxy = await startProxy();
          const attempt = async (trusted, env) => {
            const options = { endpoint: server.endpoint, tls: { ca: trusted, ...pki.client } };
            const program = `require(${JSON.stringify(NEEDS.oldVersions.require.resolve(name))}).bootstrap();
            const client = new (require('passport-arcotid').AuthMinderClient)(${JSON.stringify(options)});
            client.getChallenge().then(() => 'passed', (error) => error.message).then(console.log)`;
            const GLOBAL_AGENT_HTTP_PROXY = proxied ? proxy.url : '';
            return (await runNode(['-e', program], { env: { GLOBAL_AGENT_HTTP_PROXY, ...env } }))
              .stdout;
          };

          assert.match(await attempt(ca), /passed/);
          const lax = { NODE_TLS_REJECT_UNAUTHORIZED: '0' };
          assert.match(await attempt(pki.stranger.cert, lax), /not trusted/);
          assert.equal(server.calls.GetArcotIDChallenge, 1);
          assert.equal(proxy.tunnels.length, proxied ? 2 : 0);
        },
      );
    }
  }

  it('passes a verification on to the next when it is not trusted', async () => {
    const [untrusted, server] = [
      await developmentServer({ tls: pki.stranger }),
      await developmentServer({ tls: pki.server }),
    ];
    const agent = agentThat((options) => connectTls({ ...options, rejectUnauthorized: false }));
    const { challenge } = await clientFor(server, { tls: { ca } }).getChallenge();
    await clientFor(
      { endpoint: [untrusted.endpoint, server.endpoint] },
      { agent, tls: { ca } },
    ).verifySignedChallenge({ signedChallenge: await server.sign({ ...alice, challenge }) });
    assert.equal(untrusted.calls.VerifyArcotIDSignedChallenge, 0);
  });
});
