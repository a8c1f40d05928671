import type { X509Certificate } from 'node:crypto';
import type { Certificate } from '../pem';

/** The OIDs of "server authentication" and of "any use", in DER and in hex. */
const SERVER_USE = /06082b06010505070301|0604551d2500/;

/**
 * Node's code for why these certificates do not lead to a root among the authorities, if they do
 * not. It picks each issuer as OpenSSL does: an authority before what the server sent, a current
 * certificate before an expired one, and no second try.
 */
export function chainFault(
  [leaf, ...sent]: X509Certificate[],
  configured: Certificate[],
  allowPartialTrustChain = false,
): string | undefined {
  const authorities = configured.map(({ x509 }) => x509);
  const barred = configured.filter(isBarredFromServers).map(({ x509 }) => x509);
  const chain: X509Certificate[] = [];
  let isTrusted = false;

  for (let link = leaf; link;) {
    const subject: X509Certificate = link;
    chain.push(subject);
    isTrusted = authorities.some(({ raw }) => raw.equals(subject.raw));
    if (barred.some(({ raw }) => raw.equals(subject.raw))) return 'CERT_REJECTED';
    if (!isCurrent(subject)) return 'CERT_HAS_EXPIRED';
    const isRoot = subject.subject === subject.issuer && subject.verify(subject.publicKey);
    if (isTrusted && (isRoot || allowPartialTrustChain)) return undefined;

    const pick = (among: X509Certificate[]): X509Certificate | undefined => {
      const issuers = among.filter((other) => !chain.includes(other) && signs(other, subject));
      return issuers.find(isCurrent) ?? issuers[0];
    };
    const mayUseSent = subject === leaf || !isTrusted;
    link = pick(authorities) ?? (mayUseSent ? pick(sent.filter(({ ca }) => ca)) : undefined);
  }
  return isTrusted ? 'UNABLE_TO_GET_ISSUER_CERT' : 'CERT_UNTRUSTED';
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
