// For the requests and body parsers of Express 4 and 5, Fastify 5 and Koa 3.
//
// What they do: each keeps the body, and Node's own request, in a place of its own. Where no parser
// fits the Content-Type, some leave `{}` behind as if the body had been empty.
//
// Without this file: a signed challenge that no parser has read would look like a request for a challenge,
// and the login would go round in circles with no error.
import { once } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { parseContentType } from '../common/content-type';
import { isObject } from '../common/objects';

/** Fastify keeps Node's own request in `raw`, and Koa in `req`. */
interface AnyRequest {
  headers?: IncomingHttpHeaders;
  body?: unknown;
  raw?: unknown;
  req?: unknown;
  request?: AnyRequest;
  response?: unknown;
}

/** A body of this many bytes can be `{}` with some white space, but cannot hold a field. */
const LONGEST_EMPTY_BODY = 6;

/** The parsed body. A body that no parser has read is an error, since it would pass for empty. */
export async function bodyOf(given: AnyRequest): Promise<Record<string, unknown>> {
  // The `body` of Koa's context is that of the response.
  const req = given.response && given.request ? given.request : given;
  const { body } = req;
  if (!isParsed(req) && (await hasContent(req))) throw unparsedBody(req);
  return isObject(body) && !Buffer.isBuffer(body) ? body : {};
}

/** A parser that is missing for JSON or a form is the application's mistake. Any other type is the sender's. */
function unparsedBody({ headers }: AnyRequest): Error {
  const error = new Error(
    'ArcotID login got a request body that no body parser has read: add express.json() or ' +
      'express.urlencoded() before this route, whichever matches the Content-Type.',
  );
  const type = parseContentType(headers?.['content-type'])?.essence;
  const isUsualType = type === 'application/json' || type === 'application/x-www-form-urlencoded';
  return isUsualType ? error : Object.assign(error, { status: 415, statusCode: 415 });
}

/** Only the body's own field: a polluted prototype must not supply one. */
export function field(body: Record<string, unknown>, name: string): unknown {
  return Object.hasOwn(body, name) ? body[name] : undefined;
}

function streamOf(req: AnyRequest): Readable | undefined {
  const stream = req.raw ?? req.req ?? req;
  return stream instanceof Readable ? stream : undefined;
}

async function hasContent(req: AnyRequest): Promise<boolean> {
  const { 'content-length': length, 'transfer-encoding': encoding } = req.headers ?? {};
  if (encoding === undefined) return Number(length) > 0;

  // A chunked body has no length, and some proxies send even an empty one in chunks. So we wait for
  // its first byte or its end, without taking anything out of the stream.
  const stream = streamOf(req);
  if (!stream || stream.readableDidRead || stream.readableLength > 0) return true;
  const isComplete = (stream as { complete?: boolean }).complete ?? stream.readableEnded;
  if (!isComplete && !stream.destroyed) await once(stream, 'readable');
  return stream.readableLength > 0;
}

function isParsed(req: AnyRequest): boolean {
  const { body } = req;
  if (typeof body !== 'object' || body === null || Buffer.isBuffer(body)) return false;
  if (Number(req.headers?.['content-length']) <= LONGEST_EMPTY_BODY) return true;
  // The parsers of Express 4 and Koa leave `{}` behind for a type that is not theirs.
  return Object.keys(body).length > 0 || streamOf(req)?.readableDidRead !== false;
}
