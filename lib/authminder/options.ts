import type { Agent } from 'node:http';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { withoutUndefined } from '../objects';
import {
  BOOLEAN,
  checkOptions,
  COUNT,
  DURATION,
  NAME,
  OBJECT,
  oneOf,
  required,
  rule,
  type Rule,
  wholeNumber,
  withMethods,
} from '../options';
import type { Credentials } from './messages/credentials';
import type { SoapVersion } from './soap/types';
import { readWsdlBytes } from './soap/wsdl-files';

export interface ClientOptions {
  /** The service's URL, or several of one installation, in order of preference. */
  endpoint: string | URL | readonly (string | URL)[];
  /** Default `'1.2'`. */
  soapVersion?: SoapVersion;
  /** One deadline for a whole call, fail-over included, in milliseconds. Default 10000. */
  timeout?: number;
  /** `ca`, `cert`, `key`, `pfx`, `passphrase` and the rest, as for `tls.connect`. */
  tls?: ConnectionOptions;
  /** Your own agent, for a proxy. Proxy variables are never read. */
  agent?: Agent;
  /** Allows plain HTTP beyond loopback. Whoever can then alter a reply can log in as anyone. */
  allowInsecureHttp?: boolean;
  /** The path of your installation's WSDL file, in place of ours. */
  wsdl?: string;
  /** The calling application's, for a server that protects its web services. */
  credentials?: Credentials;
  /** How long an endpoint that failed is the last choice, in milliseconds. Default 10000. */
  endpointRest?: number;
  /** Calls in flight at once. Default 64. */
  maxConnections?: number;
  /** Calls that may wait for a connection. One more rejects as `unavailable`. Default 1024. */
  maxQueue?: number;
}

export const CLIENT_RULES: Record<keyof ClientOptions, Rule> = {
  endpoint: required(
    rule(
      'an http(s) URL, or an array of them',
      (value) => [value].flat().length > 0 && [value].flat().every(isHttpUrl),
    ),
  ),
  soapVersion: oneOf('1.2', '1.1'),
  timeout: DURATION,
  tls: OBJECT,
  agent: withMethods('an http.Agent', 'addRequest'),
  allowInsecureHttp: BOOLEAN,
  wsdl: NAME,
  credentials: OBJECT,
  endpointRest: DURATION,
  maxConnections: COUNT,
  maxQueue: wholeNumber(0, 10_000_000),
};

const DEFAULTS = {
  soapVersion: '1.2' as SoapVersion,
  timeout: 10_000,
  endpointRest: 10_000,
  maxConnections: 64,
  maxQueue: 1024,
};

export type ClientSettings = typeof DEFAULTS &
  Pick<ClientOptions, 'tls' | 'agent' | 'credentials' | 'wsdl'> & { urls: URL[] };

export function clientSettings(options: ClientOptions): ClientSettings {
  checkOptions(options, CLIENT_RULES);
  const { endpoint, allowInsecureHttp = false, ...rest } = withoutUndefined(options);
  if (rest.tls) checkTls(rest.tls);
  // Its content and its schemas are only judged at the first call, since `soap` loads asynchronously.
  if (rest.wsdl) readWsdlBytes(rest.wsdl);
  return {
    ...DEFAULTS,
    ...rest,
    urls: [endpoint].flat().map((url) => endpointUrl(url, allowInsecureHttp)),
  };
}

function isHttpUrl(value: unknown): boolean {
  if (typeof value !== 'string' && !(value instanceof URL)) return false;
  return URL.canParse(String(value)) && /^https?:$/.test(new URL(value).protocol);
}

function endpointUrl(endpoint: string | URL, allowInsecureHttp: boolean): URL {
  const url = new URL(endpoint);
  if (url.username || url.password) {
    throw new TypeError('"endpoint" must not hold a user name or password: see "credentials".');
  }
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
  if (url.protocol === 'http:' && !isLoopback && !allowInsecureHttp) {
    throw new TypeError(
      '"endpoint" must use https, because the reply is the only proof of who logged in. ' +
        'To accept that risk, set "allowInsecureHttp".',
    );
  }
  return url;
}

/** Finds a wrong passphrase, or a path in place of a file's content, before the first login does. */
function checkTls(tls: ConnectionOptions): void {
  if ([tls.ca ?? []].flat().some((ca) => !Buffer.from(ca).includes('-----BEGIN '))) {
    throw new TypeError('"tls.ca" must be the content of a PEM file, not a path or DER.');
  }
  if (Boolean(tls.cert) !== Boolean(tls.key)) {
    throw new TypeError('"tls.cert" and "tls.key" must be given together.');
  }
  try {
    createSecureContext(tls);
  } catch (error) {
    // Node's argument errors quote the value, which may be the passphrase.
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason = code.startsWith('ERR_INVALID_ARG') ? code : message;
    // eslint-disable-next-line preserve-caught-error -- see above
    throw new TypeError(`"tls" cannot be used (${reason}). Check the files and the passphrase.`);
  }
}
