import type { X509Certificate } from 'node:crypto';

/**
 * Node's code for why these certificates do not lead to a root among the authorities, if they do
 * not. It picks each issuer as OpenSSL does: an authority before what the server sent, a current
 * certificate before an expired one, and no second try.
 */
export function chainFault(
  [leaf, ...sent]: X509Certificate[],
  authorities: X509Certificate[],
  allowPartialTrustChain = false,
): string | undefined {
  const chain: X509Certificate[] = [];
  let isTrusted = false;

  for (let link = leaf; link;) {
    const subject: X509Certificate = link;
    chain.push(subject);
    isTrusted = authorities.some(({ raw }) => raw.equals(subject.raw));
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
