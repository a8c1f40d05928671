import type { ConnectionOptions } from 'node:tls';
import { type AuthMinderError, NOT_AUTHENTICATED } from '../authminder/errors';
import { AUTHENTICATION } from '../authminder/messages/operations';

/** What the check was given. Advice depends on it, so that it never suggests what is already set. */
export interface CheckSettings {
  url: URL;
  proxy?: URL;
  tls?: ConnectionOptions;
}

/** The client's errors name options. These are the flags that try them out. */
const FLAGS: [option: string, flags: string][] = [
  ['"tls.ca"', '--ca <file>'],
  ['"tls.cert"', '--cert and --key, or --pfx'],
  ['"tls.servername"', '--servername <name>'],
  ['"tls.minVersion"', '--min-version TLSv1 --ciphers DEFAULT@SECLEVEL=0'],
  ['"tls.ciphers"', '--ciphers DEFAULT@SECLEVEL=0'],
  ['"timeout"', '--timeout <ms>'],
];
const CLIENT_CERTIFICATE =
  '"tls.cert" and "tls.key", or "tls.pfx" (here: --cert and --key, or --pfx)';

export const ISSUANCE_ADVICE =
  'Logins do not need this service. For self-service, check --org, and ask the administrator for access to it.';

/** What a gateway said in place of SOAP. */
export function gatewayDetails({ pageTitle, wwwAuthenticate }: AuthMinderError): string {
  return (
    (pageTitle ? ` The page's title is "${pageTitle}".` : '') +
    (wwwAuthenticate ? ` It sent WWW-Authenticate: ${wwwAuthenticate}` : '')
  );
}

export function warningsFor(url: URL): string[] {
  return [...url.searchParams.keys()].some((name) => /^wsdl2?$/i.test(name))
    ? ['With ?wsdl the address is that of the service\'s description. Leave it out of "endpoint".']
    : [];
}

/** The likely cause and its remedy, where the error's own message does not give them. */
export function adviceFor(
  error: AuthMinderError,
  settings: CheckSettings,
  isConnectionStep: boolean,
): string | undefined {
  const { url, proxy, tls } = settings;
  const { httpStatus, networkCode, message } = error;
  if (httpStatus !== undefined) return adviceForReply(error, settings);

  if (isConnectionStep) {
    return proxy
      ? 'That was on the way through the proxy. Check its address, and that it may reach that port.'
      : 'If this machine needs a proxy, try it here with --proxy <url>, and give your application an "agent".';
  }
  if (networkCode === 'ECONNRESET') {
    return url.protocol === 'http:'
      ? 'That port may expect TLS: try https in "endpoint".'
      : `The server may want a client certificate that it trusts: ${CLIENT_CERTIFICATE}.`;
  }
  // The message itself has the cure for these two.
  if (networkCode === 'UNABLE_TO_GET_ISSUER_CERT' || message.includes('subjectAltName')) {
    return undefined;
  }
  if (tls?.ca && message.includes('"tls.ca"')) {
    return 'Your CA file does not lead to that issuer. Either it is the wrong CA, or the server does not send its intermediate certificate: then add that to the file, beside the root.';
  }
  const flags = FLAGS.find(([option]) => message.includes(option))?.[1];
  return flags && `Try it here with ${flags}.`;
}

function adviceForReply(error: AuthMinderError, { url, tls }: CheckSettings): string {
  const { code, httpStatus, responseCode, pageTitle = '' } = error;
  const path =
    url.pathname === AUTHENTICATION.path
      ? 'the host and port'
      : `the path, which is usually ${AUTHENTICATION.path},`;

  if (responseCode === NOT_AUTHENTICATED) {
    return 'Try it here with --credentials <file>. If you did, they were refused: see "in" and "namespace" too.';
  }
  if (responseCode !== undefined) return "Ask AuthMinder's administrator about that response code.";
  if (url.protocol === 'http:' && /HTTPS port/i.test(pageTitle)) {
    return 'That port expects TLS: try https in "endpoint".';
  }
  if (/certificate/i.test(pageTitle)) {
    return (tls?.cert ?? tls?.pfx)
      ? 'The gateway does not trust your client certificate. Ask which CA must issue it, and send any intermediate with it.'
      : `The gateway wants a client certificate: ${CLIENT_CERTIFICATE}.`;
  }
  if (httpStatus === 401 || httpStatus === 403) {
    return 'A gateway refused us. Put the password or API key that it wants in "headers" (here: --headers <file>), and ask whether it allows this machine.';
  }
  if (httpStatus === 404 || httpStatus === 405) {
    return `Probably the wrong path. Check ${path} in "endpoint".`;
  }
  if (code === 'unavailable') return 'A gateway answered, but could not reach AuthMinder.';
  return code === 'server_error'
    ? `A SOAP service, but perhaps not this one. Check ${path} in "endpoint", and "soapVersion".`
    : `Probably not a SOAP service, or not AuthMinder's. Check ${path} in "endpoint".`;
}
