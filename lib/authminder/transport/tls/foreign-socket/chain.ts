import type { X509Certificate } from 'node:crypto';

/**
 * Follows the chain from the server's certificate up to a root in `tls.ca`. If it does not get there,
 * gives the code that Node would give.
 *
 * It picks each issuer as OpenSSL does, so that the two agree: one from `tls.ca` before one that the
 * server sent, a current one before an expired one, and no second try if that choice leads nowhere.
 */
export function chainFault(
  [leaf, ...sent]: X509Certificate[],
  authorities: X509Certificate[],
  allowPartialTrustChain = false,
): string | undefined {
  const sentAuthorities = sent.filter(({ ca }) => ca);
  const chain: X509Certificate[] = [];
  let isConfigured = false;

  for (let next = leaf; next;) {
    const current: X509Certificate = next;
    chain.push(current);
    isConfigured = includes(authorities, current);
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
