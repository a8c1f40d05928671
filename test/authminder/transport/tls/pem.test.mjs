// A root that its owner has switched off, compared with a plain https.request.
import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { Agent, request } from 'node:https';
import { connect } from 'node:tls';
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

describe('a root in tls.ca is trusted exactly when Node trusts it,', () => {
  let pki, ca;
  before(() => ({ ca } = pki = certificates()));

  const byNode = ({ endpoint }, tls) =>
    new Promise((resolve) => {
      request(endpoint, { ...tls, agent: false }, (response) => resolve(Boolean(response.resume())))
        .on('error', () => resolve(false))
        .end();
    });
  const byUs = async (server, options) => {
    try {
      return Boolean(await clientFor(server, options).getChallenge());
    } catch (error) {
      assert.match(error.message, /not trusted|holds no certificate/);
      return false;
    }
  };
  /** Trusts the root whatever we pass, which leaves the verdict to us. */
  const deafAgent = (onConnect = () => {}) =>
    Object.assign(new Agent(), {
      createConnection: ({ host, port }) => connect({ host, port, ca }, onConnect),
    });

  for (const [name, write, expected] of [
    ['as it is', (pem) => pem, true],
    ['with # before its BEGIN', (pem) => `# ${pem}`, false],
    ['with a word before its BEGIN', (pem) => `old ${pem}`, false],
    ['after a comment that has a BEGIN', (pem) => `# -----BEGIN CERTIFICATE-----\n${pem}`, true],
    ['after a block with another label', (pem) => pem.replaceAll(' CERT', ' OLD CERT') + pem, true],
    ['trusted for servers', (pem) => withUse(pem, '30', SERVERS), true],
    ['trusted for mail alone', (pem) => withUse(pem, '30', MAIL), false],
    ['rejected for servers', (pem) => withUse(pem, 'a0', SERVERS), false],
    ['rejected for mail', (pem) => withUse(pem, 'a0', MAIL), true],
  ]) {
    it(`${name}, also from an environment variable and with an agent`, async () => {
      const server = await developmentServer({ tls: pki.server });
      for (const text of [write(ca), pki.stranger.cert + write(ca)]) {
        const verdicts = [
          await byNode(server, { ca: text }),
          await byUs(server, { tls: { ca: text } }),
          await byUs(server, { tls: { ca: text }, agent: deafAgent() }),
        ];
        for (const form of ['they have literal \\n', 'they are indented', 'they are UTF-16']) {
          verdicts.push(await byUs(server, { tls: { ca: PEM_FORMS[form](text) } }));
        }
        assert.deepEqual(verdicts, Array(6).fill(expected));
      }
    });
  }

  it('but not if it alone is indented in a bundle, or commented out on one line', async () => {
    const server = await developmentServer({ tls: pki.server });
    const oneLine = PEM_FORMS['they are quoted on one line'];
    for (const text of [
      `${pki.stranger.cert} ${ca}`,
      oneLine(`${pki.stranger.cert}# ${ca}`),
      oneLine(`# retired: ${ca}`),
      `#CA=${oneLine(ca)}`,
      ...['# ', '#CA=', '; ', '// ', 'REM ', `${pki.stranger.cert}  # `].map(
        (start) => start + PEM_FORMS['they have literal \\n'](pki.stranger.cert + ca),
      ),
      PEM_FORMS['they are DER'](withUse(ca, 'a0', SERVERS)),
    ]) {
      assert.equal(await byUs(server, { tls: { ca: text } }), false);
    }
    const both = [pki.stranger.cert, ca];
    const withCaption = PEM_FORMS['they have literal \\n'](`# Root\nsubject=Test CA\n${ca}`);
    assert.equal(await byUs(server, { tls: { ca: `${withCaption}\n` } }), true);
    for (const text of [oneLine(both.join('')), both.join(), JSON.stringify(both), `CA=${ca}`]) {
      assert.equal(await byUs(server, { tls: { ca: text } }), true);
    }
  });

  it('and an agent that has emptied the certificate is told so', async function () {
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
