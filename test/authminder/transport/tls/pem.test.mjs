// A root that its owner has switched off is never trusted.
import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { Agent } from 'node:https';
import { connect } from 'node:tls';
import { AuthMinderClient } from 'passport-arcotid';
import { certificates, PEM_FORMS } from '../../../support/certificates.mjs';
import { clientFor, developmentServer, rejection } from '../../../support/servers.mjs';

const [SERVERS, MAIL] = ['06082b06010505070301', '06082b06010505070304'];

/** What `openssl x509 -trustout` writes, with `-addtrust` (30) or `-addreject` (a0), and a long alias. */
function withUse(pem, list, use) {
  const settings = `30818c${list}0a${use}0c7e${'61'.repeat(126)}`;
  const der = [new X509Certificate(pem).raw, Buffer.from(settings, 'hex')];
  const lines = Buffer.concat(der)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN TRUSTED CERTIFICATE-----\n${lines}-----END TRUSTED CERTIFICATE-----\n`;
}

describe('a root in tls.ca', () => {
  let pki, ca;
  before(() => ({ ca } = pki = certificates()));

  const refuses = (content, message) =>
    assert.throws(
      () => new AuthMinderClient({ endpoint: 'https://127.0.0.1/', tls: { ca: content } }),
      { name: 'TypeError', message },
    );
  const escaped = PEM_FORMS['they have literal \\n'];
  const indented = PEM_FORMS['they are indented'];
  /** Trusts the root whatever we pass, which leaves the verdict to us. */
  const deafAgent = (onConnect = () => {}) =>
    Object.assign(new Agent(), {
      createConnection: ({ host, port }) => connect({ host, port, ca }, onConnect),
    });

  it('is trusted alone, in a bundle and after a caption, also with an agent', async () => {
    const server = await developmentServer({ tls: pki.server });
    for (const text of [ca, pki.stranger.cert + ca, `# Root\nsubject=Test CA\n${ca}`]) {
      for (const form of [text, `${escaped(text)}\n`, indented(text), indented(text).trim()]) {
        await clientFor(server, { tls: { ca: form } }).getChallenge();
        await clientFor(server, { tls: { ca: form }, agent: deafAgent() }).getChallenge();
      }
    }
  });

  const COMMENTED = /commented out/;
  const TRUSTED = /TRUSTED CERTIFICATE.*openssl x509/;
  for (const [name, write, message] of [
    ['with # before each line', (pem) => pem.replace(/^(?=.)/gm, '# '), COMMENTED],
    ['with # before its BEGIN', (pem) => `# ${pem}`, COMMENTED],
    ['with # before its END', (pem) => pem.replace('-----END', '#$&'), COMMENTED],
    ['with # before its base64', (pem) => pem.replace(/^[^-\r\n]/gm, '#$&'), /damaged/],
    ['with a word before its BEGIN', (pem) => `old ${pem}`, COMMENTED],
    ['with a dash taken from its BEGIN', (pem) => pem.slice(1), COMMENTED],
    ['with another label', (pem) => pem.replaceAll(' CERT', ' OLD CERT'), /damaged/],
    ['between /* and */', (pem) => `/* retired\n${pem}*/\n`, COMMENTED],
    ['between <!-- and -->', (pem) => `<!--\n${pem}-->\n`, COMMENTED],
    ['between <# and #>', (pem) => `<#\n${pem}#>\n`, COMMENTED],
    [
      'after a comment that has a BEGIN',
      (pem) => `# -----BEGIN CERTIFICATE-----\n${pem}`,
      COMMENTED,
    ],
    ['trusted for servers', (pem) => withUse(pem, '30', SERVERS), TRUSTED],
    ['trusted for mail alone', (pem) => withUse(pem, '30', MAIL), TRUSTED],
    ['rejected for servers', (pem) => withUse(pem, 'a0', SERVERS), TRUSTED],
  ]) {
    it(`is refused ${name}, also in a bundle and from an environment variable`, () => {
      for (const text of [
        write(ca),
        pki.stranger.cert + write(ca),
        write(ca) + pki.stranger.cert,
      ]) {
        for (const form of [text, escaped(text), indented(text)]) refuses(form, message);
      }
    });
  }

  it('is refused if it alone is indented in a bundle', () => {
    for (const text of [` ${ca}`, `${indented(ca)}\n`]) {
      refuses(pki.stranger.cert + text, /only some of its PEM blocks indented/);
      refuses(text + pki.stranger.cert, /only some of its PEM blocks indented/);
    }
  });

  it('is refused if it is commented out on one line', () => {
    for (const start of ['# ', '#CA=', '; ', '// ', 'REM ', `${pki.stranger.cert}  # `]) {
      refuses(start + escaped(pki.stranger.cert + ca), COMMENTED);
      refuses(start + ca.replace(/\r?\n/g, ' '), COMMENTED);
    }
    refuses(`${pki.stranger.cert}# ${escaped(`Root CA\n${ca}`)}`, COMMENTED);
  });

  it('is refused as DER with trust settings', () => {
    refuses(PEM_FORMS['they are DER'](withUse(ca, 'a0', SERVERS)), /one DER certificate/);
  });

  it('cannot be checked once an agent has emptied the certificate, and the error says so', async function () {
    // From Node 24 on, reading the certificate leaves it in place.
    const server = await developmentServer({ tls: pki.server });
    const agent = deafAgent(function () {
      this.getPeerX509Certificate();
    });
    const call = clientFor(server, { tls: { ca }, agent }).getChallenge();
    const isEmptied = await call.then(
      () => false,
      () => true,
    );
    if (isEmptied) assert.match((await rejection(call)).message, /getPeerX509Certificate/);
    assert.equal(server.calls.GetArcotIDChallenge, isEmptied ? 0 : 1);
  });
});
