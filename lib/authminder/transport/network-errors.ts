import { AuthMinderError } from '../errors';

const LOWER_LEVEL = `"tls.ciphers" to 'DEFAULT@SECLEVEL=0'`;

/** Matched against Node's code and message; the first match wins. */
const CAUSES: [RegExp, string][] = [
  [/ECONNREFUSED/, 'the connection was refused. Check the host and port in "endpoint"'],
  [/ENOTFOUND|EAI_AGAIN/, 'its host name does not resolve. Check "endpoint" and DNS'],
  [/UNREACH|ETIMEDOUT/, 'there is no route to it. Check firewalls; a proxy needs "agent"'],
  [
    /ALTNAME_INVALID/,
    'its certificate is for another host name. Put that name in "endpoint", or in "tls.servername"',
  ],
  [/CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/, 'its certificate has expired or is not yet valid'],
  [
    /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)|CERT_UNTRUSTED|CERT_SIGNATURE_FAILURE/,
    'its certificate is not trusted. Put the certificate of the CA that issued it in "tls.ca"',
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
  [/ECONNRESET|EPIPE/, 'the connection was closed before the reply was complete'],
];

/** Node's own error is not kept as a cause: a parser error holds the bytes that it choked on. */
export function networkError(error: Error): AuthMinderError {
  if (error instanceof AuthMinderError) return error;

  const { code: networkCode = 'EUNKNOWN' } = error as NodeJS.ErrnoException;
  if (/^HPE_/.test(networkCode)) {
    const message = `AuthMinder's reply is not HTTP (${networkCode}). Check the scheme and port in "endpoint".`;
    return new AuthMinderError('bad_response', message, { networkCode });
  }
  // global-agent and the tunnel package give the proxy's answer only in their message.
  const refusal = /(?:\(HTTP\/1\.\d |statusCode=)(\d{3})/.exec(error.message);
  if (refusal) return tunnelRefused(Number(refusal[1]));

  const evidence = `${networkCode} ${error.message}`;
  const cause = CAUSES.find(([pattern]) => pattern.test(evidence))?.[1] ?? 'the connection failed';
  const reason = [networkCode, reasonOf(error, networkCode)].filter(Boolean).join(', ');
  const message = `AuthMinder is unavailable (${reason}): ${cause}.`;
  return new AuthMinderError('unavailable', message, { networkCode });
}

/** Only the status is taken from a proxy: the rest of its answer could be anything. */
export function tunnelRefused(status?: number): AuthMinderError {
  const answer = status ? ` and answered HTTP ${status}` : '';
  const cure = status === 407 ? " It wants a user name and password, in the proxy's URL." : '';
  return new AuthMinderError(
    'unavailable',
    `AuthMinder is unavailable: the proxy opened no tunnel${answer}, so nothing was sent.${cure}`,
  );
}

/** OpenSSL's words, where the code does not say them. Other messages may name hosts or passwords. */
function reasonOf({ message }: Error, code: string): string | undefined {
  if (code === 'UNSPECIFIED') return message === code ? undefined : message;
  return /SSL routines:\w*:([^:]+)/.exec(message)?.[1];
}
