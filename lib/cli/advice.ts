import { type AuthMinderError, NOT_AUTHENTICATED } from '../authminder/errors';
import { AUTHENTICATION } from '../authminder/messages/operations';

/** The client's errors name options. These are the flags that try them out. */
const FLAGS: [option: string, flags: string][] = [
  ['"tls.ca"', '--ca <file>'],
  ['"tls.cert"', '--cert and --key, or --pfx'],
  ['"tls.servername"', '--servername <name>'],
  ['"timeout"', '--timeout <ms>'],
];

/** The likely cause and its remedy, where the error's own message does not give them. */
export function adviceFor(error: AuthMinderError, url: URL): string | undefined {
  const { code, httpStatus, responseCode, networkCode, message } = error;
  const path =
    url.pathname === AUTHENTICATION.path
      ? 'the host and port'
      : `the path, which is usually ${AUTHENTICATION.path},`;

  if (responseCode === NOT_AUTHENTICATED) {
    return 'Try it here with --credentials <file>. If you did, they were refused: see "in" and "namespace" too.';
  }
  if (responseCode !== undefined) return "Ask AuthMinder's administrator about that response code.";
  if (httpStatus === 404 || httpStatus === 405) {
    return `Probably the wrong path. Check ${path} in "endpoint".`;
  }
  if (httpStatus === 401 || httpStatus === 403) {
    return 'A gateway refused us. It may want a client certificate ("tls.cert" and "tls.key", or "tls.pfx").';
  }
  if (code === 'unavailable' && httpStatus) {
    return 'A gateway answered, but could not reach AuthMinder.';
  }
  if (code === 'server_error') {
    return `A SOAP service, but perhaps not this one. Check ${path} in "endpoint", and "soapVersion".`;
  }
  if (code === 'bad_response') {
    return `Probably not a SOAP service, or not AuthMinder's. Check ${path} in "endpoint".`;
  }
  if (networkCode === 'ECONNRESET') {
    return url.protocol === 'http:'
      ? 'That port may expect TLS: try https in "endpoint".'
      : 'The server may want a client certificate that it trusts ("tls.cert" and "tls.key", or "tls.pfx").';
  }
  const flags = FLAGS.find(([option]) => message.includes(option))?.[1];
  return flags && `Try it here with ${flags}.`;
}
