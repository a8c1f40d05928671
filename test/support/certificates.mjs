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

function create() {
  const authority = issue('Test CA');
  const client = issue('application', authority);
  const passphrase = 'pfx-passphrase';
  const pkcs12 = forge.pkcs12.toPkcs12Asn1(client.privateKey, [client.certificate], passphrase, {
    algorithm: '3des',
  });
  const intermediate = issue('Test intermediate', authority, { cA: true });
  const bundle = forge.pkcs7.createSignedData();
  bundle.addCertificate(authority.certificate);
  return {
    ca: authority.pem.cert,
    p7b: forge.pkcs7.messageToPem(bundle),
    intermediate: intermediate.pem.cert,
    belowIntermediate: issue('server', intermediate, { altNames: LOOPBACK }).pem,
    sha1: issue('server', authority, { altNames: LOOPBACK, hash: 'sha1' }).pem,
    server: issue('server', authority, { altNames: LOOPBACK }).pem,
    expired: issue('server', authority, { altNames: LOOPBACK, days: -1 }).pem,
    otherHost: issue('server', authority, { altNames: [{ type: 2, value: 'auth.test' }] }).pem,
    client: client.pem,
    clientPfx: { pfx: Buffer.from(forge.asn1.toDer(pkcs12).getBytes(), 'latin1'), passphrase },
    stranger: issue('stranger').pem,
  };
}

let made;

/** A private CA and what it issued, made on first use. */
export const certificates = () => (made ??= create());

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
