import assert from 'node:assert/strict';
import { createPrivateKey } from 'node:crypto';
import { AuthMinderClient } from 'passport-arcotid';
import { certificates, PEM_FORMS } from '../../../support/certificates.mjs';
import { clientFor, developmentServer, rejection } from '../../../support/servers.mjs';

describe('certificates and keys', () => {
  let pki, ca;
  before(() => ({ ca } = pki = certificates()));
  const twoWay = () => developmentServer({ tls: { ...pki.server, ca, requestCert: true } });
  const works = async (server, tls) =>
    assert.ok((await clientFor(server, { tls }).getChallenge()).challenge);

  for (const [form, write] of Object.entries(PEM_FORMS)) {
    it(`work like clean PEM when ${form}`, async () => {
      const { cert, key } = pki.client;
      await works(await twoWay(), { ca: write(ca), cert: write(cert), key: write(key) });
    });
  }

  it('work as a bundle, and with a key that is encrypted in the old way', async () => {
    const encryption = { type: 'pkcs1', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'pw' };
    const escaped = PEM_FORMS['they have literal \\n'];
    await works(await twoWay(), {
      ca: escaped(`Bag Attributes\n${pki.stranger.cert}\n# Ours\n${ca}`),
      cert: pki.client.cert,
      key: escaped(createPrivateKey(pki.client.key).export(encryption)),
      passphrase: 'pw',
    });
  });

  it('stay out when they are commented out of a bundle', async () => {
    const server = await developmentServer({ tls: pki.server });
    const tls = { ca: `${pki.stranger.cert}\n${ca.replace(/^/gm, '# ')}` };
    await assert.rejects(clientFor(server, { tls }).getChallenge(), /not trusted/);
  });

  it('are refused at once, with the command that converts them, if they hold no certificate', () => {
    for (const [content, message] of [
      [pki.p7b, /openssl pkcs7 -print_certs -in/],
      [pki.p7b.replaceAll('PKCS7', 'CERTIFICATE'), /openssl pkcs7 -print_certs -in/],
      [PEM_FORMS['they are DER'](pki.p7b), /openssl pkcs7 -print_certs -inform DER/],
      [pki.clientPfx.pfx, /openssl pkcs12/],
      [pki.client.key, /a key.*openssl/],
      [ca.replace(/\n.{9}/, '\n'), /damaged/],
    ]) {
      for (const tls of [
        { ca: content },
        { ca: [ca, content] },
        { ...pki.client, cert: content },
      ]) {
        assert.throws(() => new AuthMinderClient({ endpoint: 'https://127.0.0.1/', tls }), {
          name: 'TypeError',
          message,
        });
      }
    }
  });

  /** The settings that a message advises, such as "tls.ciphers" to '…'. */
  const adviceIn = (message) =>
    Object.fromEntries([...message.matchAll(/"tls\.(\w+)" to '(.+?)'/g)].map((m) => m.slice(1)));
  const ciphers = 'DEFAULT@SECLEVEL=0';

  for (const [name, settings, reason] of [
    ['a SHA-1 certificate', () => pki.sha1, /too weak/],
    [
      'a TLS 1.0 server',
      () => ({ ...pki.server, minVersion: 'TLSv1', maxVersion: 'TLSv1' }),
      /protocol version|unsupported protocol/,
    ],
  ]) {
    it(`give Node's reason for ${name}, and advice that works`, async () => {
      const server = await developmentServer({ tls: { ...settings(), ciphers } });
      const { message } = await rejection(clientFor(server, { tls: { ca } }).getChallenge());
      assert.match(message, reason);
      await works(server, { ca, ...adviceIn(message) });
    });
  }
});
