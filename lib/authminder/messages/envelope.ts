import { withoutUndefined } from '../../common/objects';
import { AuthMinderError, badResponse } from '../errors';
import { decodeBody } from '../soap/decode';
import { readXml } from '../soap/read';
import type { XmlElement } from '../soap/types';
import type { HttpReply } from '../transport/exchange';
import { type CallContext, faultError, responseCodeError } from './faults';
import { Fields } from './fields';
import { OPERATIONS } from './operations';
import { redact } from './redact';

export const ENVELOPE_NAMESPACES = {
  '1.1': 'http://schemas.xmlsoap.org/soap/envelope/',
  '1.2': 'http://www.w3.org/2003/05/soap-envelope',
};

/** What a gateway answers when it cannot reach AuthMinder. */
const GATEWAY_STATUSES = [502, 503, 504];

export interface Envelope {
  header?: XmlElement;
  body: XmlElement;
}

export interface Success {
  header?: XmlElement;
  reply: Fields;
}

/** The one gate to success: HTTP 2xx, no fault, the expected element, and response code 0. */
export function openReply(
  http: HttpReply,
  namespaces: ReadonlySet<string>,
  call: CallContext,
): Success {
  const { header, body } = envelopeOf(http, call);
  const fault = soapChildren(body, 'Fault')[0];
  if (fault) throw faultError(fault, namespaces, call);

  const expected = OPERATIONS[call.operation].reply;
  const reply = new Fields(body, namespaces).optionalChild(expected);
  if (!reply) {
    const found = body.children[0];
    const what = found
      ? redact(`<${found.name}> of "${found.namespace}"`, call.secrets())
      : 'nothing';
    throw badResponse(`holds ${what} in place of <${expected}>`);
  }

  const details = reply.child('transactionDetails');
  if (details.int('responseCode') !== 0) throw responseCodeError(details, call);
  if (!isOk(http)) throw badResponse(`claims success on HTTP ${http.status}`);
  return { header, reply };
}

export function readEnvelope(root: XmlElement): Envelope {
  const isSoap = Object.values(ENVELOPE_NAMESPACES).includes(root.namespace);
  if (root.name !== 'Envelope' || !isSoap) throw badResponse('is XML, but no SOAP envelope');
  const [body, another] = soapChildren(root, 'Body');
  if (!body || another) throw badResponse('does not have exactly one SOAP body');
  return { header: soapChildren(root, 'Header')[0], body };
}

function envelopeOf(http: HttpReply, call: CallContext): Envelope {
  if (http.status >= 300 && http.status < 400) {
    throw badResponse(
      `is a redirect (HTTP ${http.status}), which is never followed: check "endpoint"`,
    );
  }
  let xml = '';
  try {
    xml = decodeBody(http.body, http.headers['content-type'] ?? '');
    if (xml.trim() === '') throw badResponse('is empty');
    if (/^\s*<(!doctype\s+)?html/i.test(xml)) throw badResponse('is an HTML page, not SOAP');
    if (!/^\s*</.test(xml)) throw badResponse('is not XML');
    return readEnvelope(readXml(xml));
  } catch (error) {
    const hint = [401, 403].includes(http.status) ? ' A gateway may want "headers".' : '';
    const quote = (text: string | undefined): string | undefined =>
      text && redact(text, call.secrets());
    throw new AuthMinderError(
      GATEWAY_STATUSES.includes(http.status) ? 'unavailable' : 'bad_response',
      `${(error as Error).message} It came with HTTP ${http.status}.${hint}`,
      withoutUndefined({
        pageTitle: quote(/<title>([^<]*)/i.exec(xml)?.[1]),
        wwwAuthenticate: quote(http.headers['www-authenticate']),
      }),
    );
  }
}

function soapChildren(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter(
    (child) => child.name === name && child.namespace === parent.namespace,
  );
}

function isOk({ status }: HttpReply): boolean {
  return status >= 200 && status < 300;
}
