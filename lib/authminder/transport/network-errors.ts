import { AuthMinderError } from '../errors';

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
    'it shares no TLS version with us. See "tls.minVersion"',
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
  const evidence = `${networkCode} ${error.message}`;
  const cause = CAUSES.find(([pattern]) => pattern.test(evidence))?.[1] ?? 'the connection failed';
  const message = `AuthMinder is unavailable (${networkCode}): ${cause}.`;
  return new AuthMinderError('unavailable', message, { networkCode });
}
