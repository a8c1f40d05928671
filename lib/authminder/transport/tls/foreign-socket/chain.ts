import type { X509Certificate } from 'node:crypto';
import type { Certificate } from '../pem';

/** The OIDs of "server authentication" and of "any use", in DER and in hex. */
const SERVER_USE = /06082b06010505070301|0604551d2500/;

/**
 * Follows the chain from the server's certificate up to a root in `tls.ca`. If it does not get there,
 * gives the code that Node would give.
 *
 * It picks each issuer as OpenSSL does, so that the two agree: one from `tls.ca` before one that the
 * server sent, a current one before an expired one, and no second try if that choice leads nowhere.
 */
export function chainFault(
  [leaf, ...sent]: X509Certificate[],
  configured: Certificate[],
  allowPartialTrustChain = false,
): string | undefined {
  const authorities = configured.map(({ x509 }) => x509);
  const barred = configured.filter(isBarredFromServers).map(({ x509 }) => x509);
  const sentAuthorities = sent.filter(({ ca }) => ca);
  const chain: X509Certificate[] = [];
  let isConfigured = false;

  for (let next = leaf; next;) {
    const current: X509Certificate = next;
    chain.push(current);
    isConfigured = includes(authorities, current);
    if (includes(barred, current)) return 'CERT_REJECTED';
    if (!isCurrent(current)) return 'CERT_HAS_EXPIRED';
    if (isConfigured && (isRoot(current) || allowPartialTrustChain)) return undefined;

    // Once the chain has reached a CA in `tls.ca`, the rest of it must come from there too.
    const mayUseSent = current === leaf || !isConfigured;
    next = issuerOf(current, authorities, chain);
    if (mayUseSent) next ??= issuerOf(current, sentAuthorities, chain);
  }
  return isConfigured ? 'UNABLE_TO_GET_ISSUER_CERT' : 'CERT_UNTRUSTED';
}

/** Certificates that are already in the chain are passed over, so that it cannot go in a circle. */
function issuerOf(
  subject: X509Certificate,
  candidates: X509Certificate[],
  chain: X509Certificate[],
): X509Certificate | undefined {
  const issuers = candidates.filter((other) => !chain.includes(other) && signs(other, subject));
  return issuers.find(isCurrent) ?? issuers[0];
}

function includes(certificates: X509Certificate[], wanted: X509Certificate): boolean {
  return certificates.some(({ raw }) => raw.equals(wanted.raw));
}

function isRoot(certificate: X509Certificate): boolean {
  return certificate.subject === certificate.issuer && certificate.verify(certificate.publicKey);
}

function signs(issuer: X509Certificate, subject: X509Certificate): boolean {
  return subject.checkIssued(issuer) && subject.verify(issuer.publicKey);
}

function isCurrent({ validFrom, validTo }: X509Certificate): boolean {
  return Date.parse(validFrom) <= Date.now() && Date.now() <= Date.parse(validTo);
}

/**
 * A `TRUSTED CERTIFICATE` ends in a SEQUENCE that may hold a list of trusted uses (tag 0x30) and one
 * of rejected uses (tag 0xa0). OpenSSL bars it if servers are rejected, or left out of the trusted.
 */
function isBarredFromServers({ trustSettings }: Certificate): boolean {
  const lists = derValues(derValues(trustSettings).get(0x30) ?? Buffer.alloc(0));
  const [trusted, rejected] = [lists.get(0x30)?.toString('hex'), lists.get(0xa0)?.toString('hex')];
  return SERVER_USE.test(rejected ?? '') || (trusted !== undefined && !SERVER_USE.test(trusted));
}

/** The contents of a run of DER values, by their tags. OpenSSL has already checked the bytes. */
function derValues(bytes: Buffer): Map<number, Buffer> {
  const values = new Map<number, Buffer>();
  for (let rest = bytes; rest.length >= 2;) {
    const lengthBytes = Math.max(0, rest.readUInt8(1) - 0x80);
    const length = lengthBytes > 0 ? rest.readUIntBE(2, lengthBytes) : rest.readUInt8(1);
    const start = 2 + lengthBytes;
    values.set(rest.readUInt8(0), rest.subarray(start, start + length));
    rest = rest.subarray(start + length);
  }
  return values;
}
