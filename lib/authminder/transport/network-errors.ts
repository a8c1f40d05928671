import { isIP } from 'node:net';
import type { PeerCertificate } from 'node:tls';
import { AuthMinderError } from '../errors';

const LOWER_LEVEL = `"tls.ciphers" to 'DEFAULT@SECLEVEL=0'`;

type Causes = [RegExp, string][];

/** Matched against Node's code and message; the first match wins. */
const ROUTE_CAUSES: Causes = [
  [/ECONNREFUSED/, 'the connection was refused. Check the host and port in "endpoint"'],
  [/ENOTFOUND|EAI_AGAIN/, 'its host name does not resolve. Check "endpoint" and DNS'],
  [/UNREACH|ETIMEDOUT/, 'there is no route to it. Check firewalls; a proxy needs "agent"'],
  [/ECONNRESET|EPIPE/, 'the connection was closed before the reply was complete'],
];
const TLS_CAUSES: Causes = [
  [
    /ALTNAME_INVALID/,
    'its certificate is for another host name. Put that name in "endpoint", or in "tls.servername"',
  ],
  [/CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/, 'its certificate has expired or is not yet valid'],
  [
    /UNABLE_TO_GET_ISSUER_CERT\b/,
    'its certificate is not trusted, because "tls.ca" holds an intermediate CA without the root CA above it. Add the root\'s certificate',
  ],
  [
    /INVALID_PURPOSE|CERT_REJECTED/,
    'its certificate is not trusted, because it or a CA above it is marked as not for servers. Check "tls.ca"',
  ],
  [
    /DEPTH_ZERO_SELF_SIGNED/,
    'its certificate is not trusted, because it is self-signed. Put that certificate itself in "tls.ca"',
  ],
  [
    /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)|CERT_UNTRUSTED|CERT_SIGNATURE_FAILURE/,
    'its certificate is not trusted. Put the certificate of its root CA in "tls.ca", with any intermediate that the server does not send',
  ],
  [
    /alert.(certificate|bad.certificate|unknown.ca|decrypt.error)/i,
    'it wants a client certificate that it trusts. Set "tls.cert" and "tls.key", or "tls.pfx"',
  ],
  [
    /alert.handshake.failure/i,
    'it ended the TLS handshake. It may want a client certificate ("tls.cert" and "tls.key", or "tls.pfx"), or other ciphers ("tls.ciphers")',
  ],
  [
    /wrong.version.number|packet.length.too.long/i,
    'that port does not speak TLS. Check "endpoint"',
  ],
  [
    /protocol.version|unsupported.protocol/i,
    `it shares no TLS version with us. For a server that stops at TLS 1.0 or 1.1, set "tls.minVersion" to 'TLSv1' and ${LOWER_LEVEL}`,
  ],
  [
    /too.(weak|small)|UNSPECIFIED|legacy.sigalg/i,
    `its certificate or key is probably too weak for Node, as one signed with SHA-1 is. Until it is replaced, set ${LOWER_LEVEL}`,
  ],
  [
    /legacy.renegotiation/i,
    'it lacks secure renegotiation. Until it is updated, set "tls.secureOptions" to crypto.constants.SSL_OP_LEGACY_SERVER_CONNECT',
  ],
];

const NO_NAMES =
  'its certificate names no host: an IP address counts only in its subjectAltName. Have it reissued with one. ' +
  'Until then, if "tls.ca" holds nothing but that certificate, set "tls.checkServerIdentity" to () => undefined';
const IN_AGENT =
  'the "agent" made no connection. Check the address of its proxy, that the proxy is running, and its user name and password';

/** Where the error arose, as far as the caller can tell. */
interface ErrorOrigin {
  /** In the application's agent, on the way to a proxy. */
  inAgent?: boolean;
  /** In the application's `checkServerIdentity`. */
  inOwnCheck?: boolean;
}

/**
 * Turns Node's error into one that says what to do. Node's is not kept as the cause, because a
 * parser's error holds the bytes of the reply.
 */
export function networkError(
  error: Error,
  { inAgent, inOwnCheck }: ErrorOrigin = {},
): AuthMinderError {
  if (error instanceof AuthMinderError) return error;

  const { code: networkCode = 'EUNKNOWN' } = error as NodeJS.ErrnoException;
  if (/^HPE_/.test(networkCode)) {
    // Node's parser gives one of these three codes for the first line, and any other for what follows.
    const message = /^HPE_INVALID_(CONSTANT|VERSION|STATUS)$/.test(networkCode)
      ? `AuthMinder's reply is not HTTP (${networkCode}). Check the scheme and port in "endpoint".`
      : `AuthMinder's reply has malformed headers or chunks (${networkCode}). Check what a gateway adds to it.`;
    return new AuthMinderError('bad_response', message, { networkCode });
  }
  // Node's own proxy support, global-agent and the tunnel package give the proxy's response only here.
  const refusal = /(?:HTTP\/1\.\d |statusCode=)(\d{3})/.exec(error.message);
  if (refusal) return tunnelRefused(Number(refusal[1]));

  const find = (causes: Causes): string | undefined =>
    causes.find(([pattern]) => pattern.test(`${networkCode} ${error.message}`))?.[1];
  const tlsCause = namesNoHost(error) ? NO_NAMES : find(TLS_CAUSES);
  if (tlsCause) return unavailable(networkCode, opensslReason(error, networkCode), tlsCause);
  if (inOwnCheck) return identityRefused(error);
  const cause = inAgent ? undefined : find(ROUTE_CAUSES);
  if (cause) return unavailable(networkCode, undefined, cause);
  return unavailable(networkCode, wordsOf(error), inAgent ? IN_AGENT : 'the connection failed');
}

/** The error that `networkError` would give if Node itself had refused with that code. */
export function tlsError(code: string): AuthMinderError {
  return networkError(Object.assign(new Error(code), { code }));
}

/** For what a `checkServerIdentity` gave or threw, which need not be an error. */
export function identityRefused(objection: unknown): AuthMinderError {
  const error = Object(objection) as NodeJS.ErrnoException;
  if (error.code === 'ERR_TLS_CERT_ALTNAME_INVALID') return networkError(error);
  const cause = 'your "checkServerIdentity" function refused its certificate';
  return unavailable(error.code ?? 'EUNKNOWN', wordsOf(error), cause);
}

function unavailable(
  networkCode: string,
  reason: string | undefined,
  cause: string,
): AuthMinderError {
  const code = networkCode === 'EUNKNOWN' ? undefined : networkCode;
  const known = [code, reason].filter(Boolean).join(', ');
  const message = `AuthMinder is unavailable${known && ` (${known})`}: ${cause}.`;
  return new AuthMinderError('unavailable', message, { networkCode });
}

/** Whether the certificate's only name is an IP address in its common name, which Node never matches. */
function namesNoHost(error: Error): boolean {
  const { cert } = error as { cert?: Partial<PeerCertificate> };
  return cert !== undefined && !cert.subjectaltname && isIP(String(cert.subject?.CN)) !== 0;
}

/** Only the status is taken from a proxy: the rest of its response could be anything. */
export function tunnelRefused(status?: number): AuthMinderError {
  const response = status ? ` and answered HTTP ${status}` : '';
  const cure = status === 407 ? " It wants a user name and password, in the proxy's URL." : '';
  return new AuthMinderError(
    'unavailable',
    `AuthMinder is unavailable: the proxy opened no tunnel${response}, so nothing was sent.${cure}`,
  );
}

/** OpenSSL's words, where the code does not say them. */
function opensslReason({ message }: Error, code: string): string | undefined {
  if (code === 'UNSPECIFIED') return message === code ? undefined : message;
  return /SSL routines:\w*:([^:]+)/.exec(message)?.[1];
}

/** A message's plain words. An address, and with it any password in a URL, is left out. */
function wordsOf({ message = '' }: Partial<Error>): string {
  const withoutUrls = message.replace(/\w+:\/\/.*@/g, '');
  const words = withoutUrls.split(/\s+/).filter((word) => /^[\p{L}\d'-]+[,.:]?$/u.test(word));
  return words
    .join(' ')
    .slice(0, 120)
    .replace(/[,.:]$/, '');
}
