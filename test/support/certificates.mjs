import { generateKeyPairSync, randomBytes } from 'node:crypto';
import forge from 'node-forge';

const { pki } = forge;
const DAY = 86_400_000;

function newKey() {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  return privateKey.export({ type: 'pkcs1', format: 'pem' });
}

export const LOOPBACK = [{ type: 7, ip: '127.0.0.1' }];

/** With `keyOf`, it renews or cross-signs that certificate. */
export function issue(name, issuer, options = {}) {
  const { altNames, days = 1, startsInDays = -2, cA = !issuer, hash = 'sha256', keyOf } = options;
  const pem = keyOf?.pem.key ?? newKey();
  const privateKey = pki.privateKeyFromPem(pem);
  const certificate = Object.assign(pki.createCertificate(), {
    publicKey: pki.setRsaPublicKey(privateKey.n, privateKey.e),
    serialNumber: `01${randomBytes(8).toString('hex')}`,
    validity: {
      notBefore: new Date(Date.now() + startsInDays * DAY),
      notAfter: new Date(Date.now() + days * DAY),
    },
  });
  certificate.setSubject([{ name: 'commonName', value: name }]);
  certificate.setIssuer((issuer?.certificate ?? certificate).subject.attributes);
  certificate.setExtensions([
    { name: 'basicConstraints', cA },
    ...(altNames ? [{ name: 'subjectAltName', altNames }] : []),
  ]);
  certificate.sign(issuer?.privateKey ?? privateKey, forge.md[hash].create());
  return { certificate, privateKey, pem: { cert: pki.certificateToPem(certificate), key: pem } };
}

/** An object whose values are made when they are first read, since each new key takes a while. */
function lazily(makers) {
  const [object, made] = [{}, {}];
  for (const [name, make] of Object.entries(makers)) {
    Object.defineProperty(object, name, { enumerable: true, get: () => (made[name] ??= make()) });
  }
  return object;
}

const issued = lazily({
  authority: () => issue('Test CA'),
  client: () => issue('application', issued.authority),
  intermediate: () => issue('Test intermediate', issued.authority, { cA: true }),
});

const serverUnder = (issuer, options) =>
  issue('server', issuer, { altNames: LOOPBACK, ...options }).pem;

const CERTIFICATES = lazily({
  ca: () => issued.authority.pem.cert,
  p7b() {
    const bundle = forge.pkcs7.createSignedData();
    bundle.addCertificate(issued.authority.certificate);
    return forge.pkcs7.messageToPem(bundle);
  },
  intermediate: () => issued.intermediate.pem.cert,
  belowIntermediate: () => serverUnder(issued.intermediate),
  sha1: () => serverUnder(issued.authority, { hash: 'sha1' }),
  server: () => serverUnder(issued.authority),
  expired: () => serverUnder(issued.authority, { days: -1 }),
  otherHost: () => serverUnder(issued.authority, { altNames: [{ type: 2, value: 'auth.test' }] }),
  client: () => issued.client.pem,
  clientPfx() {
    const [{ privateKey, certificate }, passphrase] = [issued.client, 'pfx-passphrase'];
    const pkcs12 = forge.pkcs12.toPkcs12Asn1(privateKey, [certificate], passphrase, {
      algorithm: '3des',
    });
    return { pfx: Buffer.from(forge.asn1.toDer(pkcs12).getBytes(), 'latin1'), passphrase };
  },
  stranger: () => issue('stranger').pem,
});

/** A private CA and what it issued. */
export const certificates = () => CERTIFICATES;

export function certificateRequest() {
  const { privateKey, certificate } = issue('request');
  const request = Object.assign(pki.createCertificationRequest(), {
    publicKey: certificate.publicKey,
  });
  request.setSubject(certificate.subject.attributes);
  request.sign(privateKey);
  return pki.certificationRequestToPem(request);
}

/** What becomes of a PEM file on its way through an environment variable, YAML or Windows. */
export const PEM_FORMS = {
  'they have literal \\n': (pem) => pem.replace(/\r?\n/g, '\\n'),
  'they are indented': (pem) => pem.replace(/^/gm, '    '),
  'they have literal \\r\\n': (pem) => pem.replace(/\r?\n/g, '\\r\\n'),
  'they have CRLF and a byte-order mark': (pem) =>
    Buffer.from(`\ufeff${pem.replace(/\r?\n/g, '\r\n')}`),
  'they have captions': (pem) =>
    `# From /etc/ssl/*.pem\nBag Attributes\n    localKeyID: 01\nsubject=/CN=*.test\n${pem}---\n`,
  'they are DER': (pem) => Buffer.from(pem.replace(/-----.*-----/g, ''), 'base64'),
};
