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

  for (const type of ['pkcs1', 'pkcs8']) {
    it(`work as a bundle, and with an encrypted ${type} key, in each form of PEM`, async () => {
      const encryption = { type, format: 'pem', cipher: 'aes-128-cbc', passphrase: 'pw' };
      const key = createPrivateKey(pki.client.key).export(encryption);
      const server = await twoWay();
      for (const [form, write] of Object.entries(PEM_FORMS)) {
        if (form === 'they are DER') continue;
        await works(server, {
          ca: write(`Bag Attributes\n${pki.stranger.cert}\n# Ours\n${ca}`),
          cert: write(pki.client.cert),
          key: write(key),
          passphrase: 'pw',
        });
      }
    });
  }

  it('work from one file that holds both the certificate and its key', async () => {
    const both = pki.client.key + pki.client.cert;
    await works(await twoWay(), { ca, cert: both, key: both });
  });

  const utf16 = (pem) => Buffer.from(`\ufeff${pem}`, 'utf16le');
  const quoted = (pem) => `"${pem.replace(/\r?\n/g, ' ')}"`;

  it('are refused at once, with the likely cause, if the key is in another form', () => {
    for (const [key, message] of [
      ['app.key', /^"tls\.key" .*not its path/],
      [pki.client.cert, /^"tls\.key" holds no private key/],
      [utf16(pki.client.key), /^"tls\.key" is UTF-16/],
      [quoted(pki.client.key), /^"tls\.key" .*in quotes, on one line/],
    ]) {
      const tls = { ...pki.client, key };
      assert.throws(() => new AuthMinderClient({ endpoint: 'https://127.0.0.1/', tls }), {
        name: 'TypeError',
        message,
      });
    }
  });

  it('are refused at once, with the likely cause, if the certificate is in another form', () => {
    const der = PEM_FORMS['they are DER'];
    for (const [content, message] of [
      ['ca.pem', /not its path/],
      [utf16(ca), /is UTF-16/],
      [utf16(ca).subarray(2).swap16(), /is UTF-16/],
      [quoted(ca), /in quotes, on one line/],
      [JSON.stringify([ca]), /in quotes/],
      [`CA=${ca}`, /a line of its own/],
      [[ca, ca].join(), /a line of its own/],
      [ca + ca.slice(0, 200), /cut off/],
      [pki.p7b, /openssl pkcs7 -print_certs -in/],
      [pki.p7b.replaceAll('PKCS7', 'CERTIFICATE'), /openssl pkcs7 -print_certs -in/],
      [der(pki.p7b), /openssl pkcs7 -print_certs .*-inform DER/],
      [Buffer.concat([der(ca), der(ca)]), /one DER certificate/],
      [pki.clientPfx.pfx, /belongs in "tls\.pfx"/],
      [pki.client.key, /probably a key/],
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
