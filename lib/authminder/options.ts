import type { Agent } from 'node:http';
import type { ConnectionOptions } from 'node:tls';
import { withoutUndefined } from '../common/objects';
import {
  BOOLEAN,
  checkOptions,
  COUNT,
  DURATION,
  FUNCTION,
  NAME,
  OBJECT,
  oneOf,
  required,
  rule,
  type Rule,
  wholeNumber,
  withMethods,
} from '../common/options';
import type { Credentials } from './messages/credentials';
import type { SoapVersion } from './soap/types';
import { readWsdlFile } from './soap/wsdl-files';
import { cleanTls } from './transport/tls/options';
import { checkHeaders, type HeadersOption } from './transport/headers';

type Endpoints = string | URL | readonly (string | URL)[];

export interface ClientOptions {
  /** The service's URL, or several of one installation, in order of preference. */
  endpoint: Endpoints;
  /** Default: `endpoint`, with `WebFortIssuanceSvc` in place of a final `WebFortAuthSvc`. */
  issuanceEndpoint?: Endpoints | undefined;
  /** For the authentication service. Default `'1.2'`. The issuance service always uses 1.2. */
  soapVersion?: SoapVersion | undefined;
  /** One deadline for a whole call, fail-over included, in milliseconds. Default 10000. */
  timeout?: number | undefined;
  /** `ca`, `cert`, `key`, `pfx`, `passphrase` and the rest, as for `tls.connect`. */
  tls?: ConnectionOptions | undefined;
  /** Your own agent, for a proxy. Proxy variables are never read. */
  agent?: Agent | undefined;
  /** HTTP headers for a gateway, or a function that gives them for each call. Treated as secrets. */
  headers?: HeadersOption | undefined;
  /** Allows plain HTTP beyond loopback. Whoever can then alter a reply can log in as anyone. */
  allowInsecureHttp?: boolean | undefined;
  /** The path of your installation's WSDL file, in place of ours. */
  wsdl?: string | undefined;
  /** The calling application's own account, for a server that protects its web services. */
  credentials?: Credentials | undefined;
  /** How long an endpoint that failed is the last choice, in milliseconds. Default 10000. */
  endpointRest?: number | undefined;
  /** Calls in flight at once, for each of the two services. Default 64. */
  maxConnections?: number | undefined;
  /** Calls that may wait for a connection. One more rejects as `unavailable`. Default 1024. */
  maxQueue?: number | undefined;
}

const ENDPOINTS = rule(
  'an http(s) URL, or an array of them',
  (value) => [value].flat().length > 0 && [value].flat().every(isHttpUrl),
);

export const CLIENT_RULES: Record<keyof ClientOptions, Rule> = {
  endpoint: required(ENDPOINTS),
  issuanceEndpoint: ENDPOINTS,
  soapVersion: oneOf('1.2', '1.1'),
  timeout: DURATION,
  tls: OBJECT,
  agent: withMethods('an http.Agent', 'addRequest'),
  headers: rule('an object or a function', (value) => OBJECT.test(value) || FUNCTION.test(value)),
  allowInsecureHttp: BOOLEAN,
  wsdl: NAME,
  credentials: OBJECT,
  endpointRest: DURATION,
  maxConnections: COUNT,
  maxQueue: wholeNumber(0, 10_000_000),
};

export const DEFAULTS = {
  soapVersion: '1.2' as SoapVersion,
  timeout: 10_000,
  endpointRest: 10_000,
  maxConnections: 64,
  maxQueue: 1024,
};

export type ClientSettings = typeof DEFAULTS &
  Pick<ClientOptions, 'tls' | 'agent' | 'credentials' | 'wsdl'> & {
    urls: URL[];
    issuanceUrls: URL[];
    headers: HeadersOption;
  };

export function clientSettings(options: ClientOptions): ClientSettings {
  checkOptions(options, CLIENT_RULES);
  const {
    endpoint,
    issuanceEndpoint,
    allowInsecureHttp = false,
    headers = {},
    ...rest
  } = withoutUndefined(options);
  // This only finds a wrong path or encoding. `soap` loads asynchronously, so the rest waits for the first call.
  if (rest.wsdl) readWsdlFile(rest.wsdl);
  const urlsOf = (name: string, given: Endpoints): URL[] =>
    [given].flat().map((url) => endpointUrl(name, url, allowInsecureHttp));
  const urls = urlsOf('endpoint', endpoint);
  const issuanceUrls = issuanceEndpoint
    ? urlsOf('issuanceEndpoint', issuanceEndpoint)
    : urls.flatMap(defaultIssuanceUrl);
  if (rest.agent) checkAgent(rest.agent, [...urls, ...issuanceUrls]);
  return {
    ...DEFAULTS,
    ...rest,
    tls: rest.tls && cleanTls(rest.tls),
    headers: typeof headers === 'function' ? headers : checkHeaders(headers),
    urls,
    issuanceUrls,
  };
}

/**
 * Node's own agents serve either http or https, and say which in `protocol`. A proxy agent serves
 * both, and its `protocol` is a getter that guesses. So we read only a plain value.
 */
function checkAgent(agent: Agent, urls: URL[]): void {
  const agentProtocol: unknown = Object.getOwnPropertyDescriptor(agent, 'protocol')?.value;
  const other = agentProtocol ? urls.find(({ protocol }) => protocol !== agentProtocol) : undefined;
  const scheme = other?.protocol.slice(0, -1);
  if (scheme) throw new TypeError(`"agent" must be an ${scheme}.Agent for an ${scheme} endpoint.`);
}

function isHttpUrl(value: unknown): boolean {
  if (typeof value !== 'string' && !(value instanceof URL)) return false;
  return URL.canParse(String(value)) && /^https?:$/.test(new URL(value).protocol);
}

function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

function defaultIssuanceUrl(endpoint: URL): URL[] {
  const url = new URL(endpoint);
  url.pathname = url.pathname.replace(/WebFortAuthSvc(?=\/?$)/, 'WebFortIssuanceSvc');
  return url.href === endpoint.href ? [] : [url];
}

function endpointUrl(name: string, endpoint: string | URL, allowInsecureHttp: boolean): URL {
  const url = new URL(endpoint);
  if (url.username || url.password) {
    throw new TypeError(
      `"${name}" must not hold a user name or password. A gateway's go in "headers", and AuthMinder's own in "credentials".`,
    );
  }
  if (url.protocol === 'http:' && !isLoopback(url) && !allowInsecureHttp) {
    throw new TypeError(
      `"${name}" must use https, because whoever can read or alter its calls can log in as anyone. ` +
        'To accept that risk, set "allowInsecureHttp".',
    );
  }
  return url;
}
