import type { IncomingMessage, ServerResponse } from 'node:http';
import { ENVELOPE_NAMESPACES, readEnvelope } from '../../authminder/messages/envelope';
import { Fields } from '../../authminder/messages/fields';
import {
  AUTHENTICATION,
  ISSUANCE,
  type Operation,
  OPERATIONS,
  type ServiceTable,
} from '../../authminder/messages/operations';
import { decodeBody } from '../../authminder/soap/decode';
import { readXml } from '../../authminder/soap/read';
import type { SoapVersion, XmlElement } from '../../authminder/soap/types';
import { readBody } from '../../authminder/transport/body';
import type { Pairs } from '../../authminder/types';
import type { ApplicationCheck } from './application-check';
import { CONTENT_TYPES, envelope, faultBody, type Handlers, replyBody } from './messages';
import {
  misbehaveBeforeWork,
  type Misbehaviour,
  type MisbehaviourQueue,
  pause,
} from './misbehaviour';
import { Fault } from './refusals';

const FAULT_STATUS = { '1.1': 500, '1.2': 400 };

interface Parts {
  handlers: Handlers<typeof AUTHENTICATION> & Handlers<typeof ISSUANCE>;
  checkApplication: ApplicationCheck;
  misbehaviours: MisbehaviourQueue;
  count(operation: Operation): void;
  log?: (line: string) => void;
  additionalOutput: Pairs;
}

interface Call {
  operation: Operation;
  request: Fields;
  header?: XmlElement;
}

/** From an HTTP request to a handler and back. */
export async function serveRequest(
  req: IncomingMessage,
  res: ServerResponse,
  parts: Parts,
): Promise<void> {
  const version = req.headers['content-type']?.startsWith(CONTENT_TYPES['1.2']) ? '1.2' : '1.1';
  let order: Misbehaviour = {};
  const send = async (status: number, xml: string): Promise<void> => {
    await pause(order.delayReply);
    res.statusCode = status;
    res.setHeader('Content-Type', `${CONTENT_TYPES[version]}; charset=utf-8`).end(xml);
  };
  const service = [AUTHENTICATION, ISSUANCE].find(({ path }) => path === req.url?.split('?')[0]);
  if (req.method !== 'POST' || !service) {
    parts.log?.(`Not found: the paths to post to are ${AUTHENTICATION.path} and ${ISSUANCE.path}`);
    res.writeHead(404, { 'Content-Type': 'text/plain' });
    res.end(`This AuthMinder is for development only. POST SOAP to ${AUTHENTICATION.path}.\n`);
    return;
  }

  let subject = 'A request';
  try {
    const { operation, request, header } = await readCall(req, version, service);
    const logUser = (userName: string | undefined): void => {
      subject = userName === undefined ? operation : `${operation} for ${JSON.stringify(userName)}`;
    };
    logUser(request.optionalText('userName'));
    parts.count(operation);
    order = parts.misbehaviours.takeNext(operation);
    if ((await misbehaveBeforeWork(order)) === 'drop') {
      parts.log?.(`${subject}: dropped, as ordered`);
      res.destroy();
      return;
    }
    const replyHeader = parts.checkApplication(request, header);
    const body = replyBody(
      OPERATIONS[operation].reply,
      await parts.handlers[operation](request, logUser),
      parts.additionalOutput,
    );
    parts.log?.(`${subject}: ok`);
    await send(200, envelope(version, body, replyHeader, service));
  } catch (error) {
    const end =
      error instanceof Fault ? `refused (${error.explanation})` : `failed (${String(error)})`;
    parts.log?.(`${subject}: ${end}`);
    const body = faultBody(version, error, service, parts.additionalOutput);
    await send(FAULT_STATUS[version], envelope(version, body, '', service));
  }
}

/** The action, the envelope's version and the body's element must all agree. */
async function readCall(
  req: IncomingMessage,
  version: SoapVersion,
  service: ServiceTable,
): Promise<Call> {
  const contentType = req.headers['content-type'] ?? '';
  const root = readXml(decodeBody(await readBody(req), contentType));
  const action = /urn:(\w+)/.exec(version === '1.2' ? contentType : String(req.headers.soapaction));
  const operation = action?.[1] as Operation;
  const isSpoken =
    root.namespace === ENVELOPE_NAMESPACES[version] && (version === '1.2' || service !== ISSUANCE);
  if (!isSpoken || !Object.hasOwn(service.operations, operation)) {
    throw new Error('Unknown action or SOAP version');
  }
  const { header, body } = readEnvelope(root);
  return {
    operation,
    header,
    request: new Fields(body, new Set(Object.values(service.namespaces))).child(
      OPERATIONS[operation].request,
    ),
  };
}
