// An error names its true cause, and its advice works when it is followed.
import assert from 'node:assert/strict';
import * as http from 'node:http';
import * as https from 'node:https';
import { createServer } from 'node:net';
import { inspect } from 'node:util';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { SocksProxyAgent } from 'socks-proxy-agent';
import { certificates, issue, LOOPBACK } from '../../support/certificates.mjs';
import { listen } from '../../support/cleanup.mjs';
import { httpAnswer, startProxy } from '../../support/proxies.mjs';
import { clientFor, deadEndpoint, developmentServer, rejection } from '../../support/servers.mjs';

async function messageFor(server, options) {
  const error = await rejection(clientFor(server, options).getChallenge());
  assert.equal(error.code, 'unavailable');
  assert.doesNotMatch(inspect(error), /S3CRET/);
  assert.doesNotMatch(error.message, /127\.0\.0\.1|EUNKNOWN/);
  return error.message;
}
const works = async (server, tls) =>
  assert.ok((await clientFor(server, { tls }).getChallenge()).challenge);

describe('a certificate that does not pass', () => {
  it('under a tls.ca with only the intermediate asks for the root', async () => {
    const { ca, intermediate, belowIntermediate } = certificates();
    const server = await developmentServer({ tls: belowIntermediate });
    assert.match(await messageFor(server, { tls: { ca: intermediate } }), /Add the root/);
    await works(server, { ca: [intermediate, ca] });
  });

  it("names the application's own checkServerIdentity, and its reason", async () => {
    const { ca, server: tls } = certificates();
    const server = await developmentServer({ tls });
    const checkServerIdentity = () => new Error('The pin does not match');
    const throwing = () => {
      throw checkServerIdentity();
    };
    for (const options of [
      { tls: { ca, checkServerIdentity } },
      { tls: { ca, checkServerIdentity: throwing } },
      { agent: new https.Agent({ ca, checkServerIdentity }) },
    ]) {
      assert.match(await messageFor(server, options), /pin does not match.*"checkServerIdentity"/);
    }
  });

  it('for being self-signed, with its IP address as its only name, gets two cures in turn', async () => {
    const bare = issue('127.0.0.1');
    const [server, ca] = [await developmentServer({ tls: bare.pem }), bare.pem.cert];
    assert.match(await messageFor(server), /that certificate itself in "tls\.ca"/);
    const message = await messageFor(server, { tls: { ca } });
    assert.match(message, /subjectAltName.*"tls\.checkServerIdentity" to \(\) => undefined/);
    assert.doesNotMatch(message, /servername/);

    await works(server, { ca, checkServerIdentity: () => undefined });
    const { pem } = issue('127.0.0.1', undefined, { altNames: LOOPBACK, keyOf: bare });
    await works(await developmentServer({ tls: pem }), { ca: pem.cert });
  });
});

describe('a proxy that fails', () => {
  const behind = { endpoint: 'https://127.0.0.1:1/' };

  it('by being down is blamed, where a plain agent leaves the blame with the endpoint', async () => {
    const dead = await deadEndpoint();
    const agent = new HttpsProxyAgent(`http://user:S3CRET@127.0.0.1:${dead.port}`);
    const message = await messageFor(behind, { agent });
    assert.match(message, /ECONNREFUSED.*"agent"/);
    assert.doesNotMatch(message, /"endpoint"/);
    assert.match(await messageFor(dead, { agent: new http.Agent() }), /port in "endpoint"/);
  });

  it('by refusing a SOCKS password is blamed, with that reason', async () => {
    // Asks for a password, and then says no to it.
    const socks = createServer((socket) =>
      socket.on('data', ([version]) => socket.write(Buffer.of(version, version === 5 ? 2 : 1))),
    );
    const agent = new SocksProxyAgent(`socks5://user:S3CRET@127.0.0.1:${await listen(socks)}`);
    assert.match(await messageFor(behind, { agent }), /Authentication failed.*"agent"/);
  });

  it('in words that hold its URL loses the password', async () => {
    const createConnection = (options, done) =>
      done(new Error('No luck via http://user:my S3CRET word@proxy.test:3128 today'));
    const agent = Object.assign(new https.Agent(), { createConnection });
    assert.match(await messageFor(behind, { agent }), /No luck via today.*"agent"/);
  });

  it("with a 407 under Node's own proxy support is named", async () => {
    const { url } = await startProxy(() => httpAnswer(407));
    const proxy = url.replace('//', '//user:S3CRET@');
    // Before Node 24.5 there is no such support, so its error is played.
    const text = `Failed to establish tunnel to 127.0.0.1:1 via ${proxy}: HTTP/1.1 407 Proxy`;
    const error = Object.assign(new Error(text), { code: 'ERR_PROXY_TUNNEL', statusCode: 407 });
    const agent = new https.Agent({ proxyEnv: { HTTPS_PROXY: proxy } });
    if (parseInt(process.versions.node) < 24) {
      agent.createConnection = (_, done) => void setImmediate(done, error);
    }
    assert.match(await messageFor(behind, { agent }), /proxy .*HTTP 407.*password/);
  });
});

describe('a reply that Node cannot parse', () => {
  for (const [name, reply, advice] of [
    ['another protocol', 'SSH-2.0-OpenSSH\r\n', /not HTTP.*scheme and port/],
    [
      'a control byte in a cookie',
      'HTTP/1.1 200 OK\r\nSet-Cookie: a=\x01\r\n\r\n',
      /malformed headers/,
    ],
  ]) {
    it(`for ${name} is refused, with its own advice`, async () => {
      const server = createServer((socket) => socket.once('data', () => socket.end(reply)));
      const client = clientFor({ endpoint: `http://127.0.0.1:${await listen(server)}/` });
      await assert.rejects(client.getChallenge(), { code: 'bad_response', message: advice });
    });
  }
});
