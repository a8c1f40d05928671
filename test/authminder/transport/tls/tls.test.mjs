import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { AuthMinderClient } from 'passport-arcotid';
import { certificates } from '../../../support/certificates.mjs';
import { afterTest, listen } from '../../../support/cleanup.mjs';
import { runNode } from '../../../support/process.mjs';
import { alice, clientFor, clientLogin, developmentServer } from '../../../support/servers.mjs';

describe('TLS', () => {
  let pki, ca;
  before(() => ({ ca } = pki = certificates()));
  const logsIn = async (server, options) =>
    assert.equal((await clientLogin(clientFor(server, options), server)).userName, 'alice');
  const fails = (server, tls, message) =>
    assert.rejects(clientFor(server, { tls }).getChallenge(), { code: 'unavailable', message });

  it('works one-way with a private CA, and says so when that CA is not trusted', async () => {
    const server = await developmentServer({ tls: pki.server });
    await logsIn(server, { tls: { ca } });
    await fails(server, undefined, /not trusted.*"tls\.ca"/);
    await fails(server, { ca: pki.stranger.cert }, /not trusted/);
    await fails(await developmentServer({ tls: pki.stranger }), { ca }, /not trusted/);
  });

  it('says that the host name is wrong, which servername mends', async () => {
    const server = await developmentServer({ tls: pki.otherHost });
    await fails(server, { ca }, /another host name/);
    await logsIn(server, { tls: { ca, servername: 'auth.test' } });
  });

  it('says that a certificate has expired, or that a port does not speak TLS', async () => {
    await fails(await developmentServer({ tls: pki.expired }), { ca }, /expired/);
    const { endpoint } = await developmentServer();
    await fails({ endpoint: endpoint.replace('http', 'https') }, { ca }, /does not speak TLS/);
  });

  for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
    it(`works two-way over ${maxVersion} with PEM and PFX, and says when a certificate is wanted`, async () => {
      const server = await developmentServer({
        tls: { ...pki.server, ca, requestCert: true, maxVersion },
      });
      await logsIn(server, { tls: { ca, ...pki.client } });
      await logsIn(server, { tls: { ca, ...pki.clientPfx } });
      await fails(server, { ca }, /client certificate.*"tls\.pfx"/);
      await fails(server, { ca, ...pki.stranger }, /closed|client certificate/);
    });
  }

  it('refuses unusable material at construction, without showing it', () => {
    const bad = [
      { ...pki.clientPfx, passphrase: 'hunter2' },
      { ...pki.clientPfx, passphrase: 2222 },
      { ca: 'ca.pem' },
      { cert: pki.client.cert },
      { ...pki.client, key: pki.server.key },
    ];
    for (const tls of bad) {
      assert.throws(
        () => new AuthMinderClient({ endpoint: 'https://127.0.0.1/', tls }),
        (error) =>
          error instanceof TypeError &&
          error.message.startsWith('"tls') &&
          !/hunter2|2222|BEGIN/.test(error.message),
      );
    }
  });

  it('is not switched off by NODE_TLS_REJECT_UNAUTHORIZED', async () => {
    const { endpoint } = await developmentServer({ tls: pki.server });
    const program = `new (require('passport-arcotid').AuthMinderClient)({ endpoint: '${endpoint}' }).getChallenge()`;
    assert.match(
      (await runNode(['-e', program], { env: { NODE_TLS_REJECT_UNAUTHORIZED: '0' } })).stderr,
      /not trusted/,
    );
  });

  it("works two-way through the application's proxy agent, and fails over behind it", async () => {
    const tunnels = [];
    const proxy = createServer().on('connect', (req, socket) => {
      const port = Number(req.url.split(':')[1]);
      tunnels.push(port);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      pipeline(socket, connect(port, '127.0.0.1'), socket, () => {});
    });
    const agent = new HttpsProxyAgent(`http://127.0.0.1:${await listen(proxy)}`);
    afterTest(() => agent.destroy());
    const untrusted = await developmentServer({ tls: pki.stranger });
    const server = await developmentServer({ tls: { ...pki.otherHost, ca, requestCert: true } });
    const options = { agent, tls: { ca, ...pki.client, servername: 'auth.test' } };

    const { challenge } = await clientFor(server, options).getChallenge();
    const signedChallenge = await server.sign({ ...alice, challenge });
    await clientFor(
      { endpoint: [untrusted.endpoint, server.endpoint] },
      options,
    ).verifySignedChallenge({ signedChallenge });
    assert.deepEqual(
      tunnels,
      [server, untrusted, server].map(({ endpoint }) => Number(new URL(endpoint).port)),
    );
  });
});
