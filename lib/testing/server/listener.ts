import type { IncomingMessage, ServerResponse } from 'node:http';
import { ENVELOPE_NAMESPACES, readEnvelope } from '../../authminder/messages/envelope';
import { Fields } from '../../authminder/messages/fields';
import { AUTHENTICATION, type Operation, OPERATIONS } from '../../authminder/messages/operations';
import { decodeBody } from '../../authminder/soap/decode';
import { readXml } from '../../authminder/soap/read';
import type { SoapVersion, XmlElement } from '../../authminder/soap/types';
import { readBody } from '../../authminder/transport/body';
import type { Guard } from './guard';
import type { Handlers } from './handlers';
import { CONTENT_TYPES, envelope, faultBody, replyBody } from './messages';
import type { Mischief } from './mischief';

const FAULT_STATUS = { '1.1': 500, '1.2': 400 };

interface Parts {
  handlers: Handlers;
  guard: Guard;
  mischief: Mischief;
  calls: Record<Operation, number>;
}

interface Call {
  operation: Operation;
  request: Fields;
  header?: XmlElement;
}

/** From an HTTP request to a handler and back. */
export async function answer(
  req: IncomingMessage,
  res: ServerResponse,
  parts: Parts,
): Promise<void> {
  const version = req.headers['content-type']?.startsWith(CONTENT_TYPES['1.2']) ? '1.2' : '1.1';
  const send = (status: number, xml: string): void => {
    res.statusCode = status;
    res.setHeader('Content-Type', `${CONTENT_TYPES[version]}; charset=utf-8`).end(xml);
  };
  if (req.method !== 'POST' || req.url?.split('?')[0] !== AUTHENTICATION.path) {
    res.writeHead(404, { 'Content-Type': 'text/plain' });
    res.end(`This AuthMinder is for development only. POST SOAP to ${AUTHENTICATION.path}.\n`);
    return;
  }

  try {
    const { operation, request, header } = await readCall(req, version);
    parts.calls[operation] += 1;
    if ((await parts.mischief.play(operation)) === 'drop') {
      res.destroy();
      return;
    }
    const replyHeader = parts.guard(request, header);
    const body = replyBody(OPERATIONS[operation].reply, parts.handlers[operation](request));
    send(200, envelope(version, body, replyHeader));
  } catch (error) {
    send(FAULT_STATUS[version], envelope(version, faultBody(version, error)));
  }
}

/** The action, the envelope's version and the body's element must all agree. */
async function readCall(req: IncomingMessage, version: SoapVersion): Promise<Call> {
  const contentType = req.headers['content-type'] ?? '';
  const root = readXml(decodeBody(await readBody(req), contentType));
  const action = /urn:(\w+)/.exec(version === '1.2' ? contentType : String(req.headers.soapaction));
  const operation = action?.[1] as Operation;
  if (root.namespace !== ENVELOPE_NAMESPACES[version] || !Object.hasOwn(OPERATIONS, operation)) {
    throw new Error('Unknown action or SOAP version');
  }
  const { header, body } = readEnvelope(root);
  return {
    operation,
    header,
    request: new Fields(body, new Set(Object.values(AUTHENTICATION.namespaces))).child(
      OPERATIONS[operation].request,
    ),
  };
}
