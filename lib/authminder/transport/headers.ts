import { isPlainObject } from '../../common/objects';

export type HttpHeaders = Readonly<Record<string, string>>;
export type HeadersOption = HttpHeaders | (() => HttpHeaders | Promise<HttpHeaders>);

/** Some firewalls turn away a request that lacks these. */
export const DEFAULT_HEADERS = {
  'User-Agent': 'passport-arcotid',
  Accept: 'application/soap+xml, text/xml, */*',
};

const NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const VALUE = /^[\t -~]*$/;
/** Headers that SOAP or HTTP itself needs. `Host` is one, since Node checks the certificate against it. */
const RESERVED =
  /^(content-(type|length|encoding)|soapaction|host|connection|keep-alive|transfer-encoding|te|trailer|upgrade|expect)$/i;

/** Gives a checked copy. An error never shows a value, nor a bad name, which may be a misplaced value. */
export function checkHeaders(headers: unknown): HttpHeaders {
  if (!isPlainObject(headers) || !Object.keys(headers).every((name) => NAME.test(name))) {
    throw new TypeError(
      '"headers" must be a plain object with header names as its keys, or a function that gives one.',
    );
  }
  const copy = { ...headers };
  for (const [name, value] of Object.entries(copy)) {
    if (RESERVED.test(name)) throw new TypeError(`"headers" cannot replace ${name}.`);
    if (typeof value !== 'string' || !VALUE.test(value)) {
      throw new TypeError(`"headers.${name}" must be a string of ASCII without line breaks.`);
    }
  }
  return copy as HttpHeaders;
}

/** Each value, and each without its scheme: a gateway may quote only the token of "Bearer token". */
export function secretsOf(headers: HttpHeaders): string[] {
  return Object.values(headers).flatMap((value) => [value, value.replace(/^\w+ +/, '')]);
}
