import { once } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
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

/** Room for `{}` with some white space, but for no field. */
const LONGEST_EMPTY_BODY = 6;

/** The parsed body. A body that no parser has read is an error, since it would pass for empty. */
export async function bodyOf(given: AnyRequest): Promise<Record<string, unknown>> {
  // The `body` of Koa's context is that of the response.
  const req = given.response && given.request ? given.request : given;
  const { body } = req;
  if (!isParsed(req) && (await hasContent(req))) {
    throw new Error(
      'ArcotID login got a request body that no body parser has read: add express.json() or ' +
        'express.urlencoded() before this route, whichever matches the Content-Type.',
    );
  }
  return isObject(body) && !Buffer.isBuffer(body) ? body : {};
}

/** Never an inherited value. */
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

  // A proxy may send no body in chunks too. Only the stream can tell, and it stays unread.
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
