// Written by hand rather than by `soap`, so that client and server cannot share a mistake.
import { randomInt } from 'node:crypto';
import { ENVELOPE_NAMESPACES } from '../../authminder/messages/envelope';
import type { Fields } from '../../authminder/messages/fields';
import { AUTHENTICATION, type ServiceTable } from '../../authminder/messages/operations';
import { escapeXml } from '../../authminder/soap/text';
import type { SoapVersion } from '../../authminder/soap/types';
import type { Pairs } from '../../authminder/types';
import { Fault } from './refusals';

export const CONTENT_TYPES = { '1.1': 'text/xml', '1.2': 'application/soap+xml' };

/** A reply's children before `transactionDetails`, as XML. */
export interface ReplyContent {
  xml: string;
  reasonCode?: number;
}

/** A handler refuses by throwing. Where the request names no user, it gives the name to `logUser`. */
export type Handlers<Service extends ServiceTable> = Record<
  keyof Service['operations'],
  (
    request: Fields,
    logUser: (userName: string | undefined) => void,
  ) => ReplyContent | Promise<ReplyContent>
>;

export function isSet(request: Fields, flag: string): boolean {
  return /^(true|1)$/.test(request.optionalText(flag) ?? '');
}

export function element(name: string, ...children: string[]): string {
  return `<${name}>${children.join('')}</${name}>`;
}

/** One element for each value that is present, in order. */
export function textElements(
  prefix: string,
  values: Record<string, string | number | Date | undefined>,
): string {
  return Object.entries(values)
    .map(([name, value]) => {
      if (value === undefined) return '';
      const text = value instanceof Date ? value.toISOString() : String(value);
      return element(`${prefix}:${name}`, escapeXml(text));
    })
    .join('');
}

export function pairs(tag: string, values: Pairs = {}): string {
  return Object.entries(values)
    .map(([name, value]) => element(tag, textElements('c', { name, value })))
    .join('');
}

export function replyBody(
  name: string,
  { xml, reasonCode = 0 }: ReplyContent,
  output: Pairs,
): string {
  return element(
    `m:${name}`,
    xml,
    element('m:transactionDetails', transaction('Success', reasonCode, 0, output)),
  );
}

/** Anything but a `Fault` is a request that could not be read, and gets no AuthMinder detail. */
export function faultBody(
  version: SoapVersion,
  error: unknown,
  service: ServiceTable,
  output: Pairs,
): string {
  const known = error instanceof Fault;
  const reason = known
    ? escapeXml(error.message)
    : 'Not a request that the development server knows';
  const detail = known
    ? element(
        `m:${service.fault}`,
        transaction(error.message, error.reasonCode, error.responseCode, output),
        textElements('m', { credType: 0 }),
      )
    : '';

  if (version === '1.1') {
    return element(
      's:Fault',
      element('faultcode', 's:Client'),
      element('faultstring', reason),
      detail && element('detail', detail),
    );
  }
  return element(
    's:Fault',
    element('s:Code', element('s:Value', 's:Sender')),
    element('s:Reason', `<s:Text xml:lang="en">${reason}</s:Text>`),
    detail && element('s:Detail', detail),
  );
}

export function envelope(
  version: SoapVersion,
  body: string,
  header = '',
  service: ServiceTable = AUTHENTICATION,
): string {
  const prefixes = Object.entries({
    s: ENVELOPE_NAMESPACES[version],
    ...service.namespaces,
  });
  const declarations = prefixes.map(([prefix, uri]) => `xmlns:${prefix}="${uri}"`).join(' ');
  const content = (header && element('s:Header', header)) + element('s:Body', body);
  return `<?xml version="1.0" encoding="UTF-8"?><s:Envelope ${declarations}>${content}</s:Envelope>`;
}

function transaction(
  message: string,
  reasonCode: number,
  responseCode: number,
  output: Pairs,
): string {
  return (
    textElements('c', { message, reasonCode, responseCode, transactionID: randomInt(2 ** 47) }) +
    element('c:additionalOutput', pairs('c:pairs', output))
  );
}
