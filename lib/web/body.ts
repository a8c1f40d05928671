import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isObject } from '../objects';

/** Fastify keeps Node's own request in `raw`, and Koa in `req`. */
interface AnyRequest extends Partial<Pick<IncomingMessage, 'readableDidRead'>> {
  headers?: IncomingHttpHeaders;
  body?: unknown;
  raw?: AnyRequest;
  req?: AnyRequest;
}

/** Room for `{}` with some white space, but for no field. */
const LONGEST_EMPTY_BODY = 6;

/** The parsed body. A body that no parser has read is an error, since it would pass for empty. */
export function bodyOf(req: AnyRequest): Record<string, unknown> {
  const { body } = req;
  if (hasContent(req.headers) && !isParsed(req)) {
    throw new Error(
      'ArcotID login got a request body that no body parser has read: add express.json() or ' +
        'express.urlencoded() before this route, whichever matches the Content-Type.',
    );
  }
  return isObject(body) ? body : {};
}

/** Never an inherited value. */
export function field(body: Record<string, unknown>, name: string): unknown {
  return Object.hasOwn(body, name) ? body[name] : undefined;
}

function hasContent(headers: IncomingHttpHeaders = {}): boolean {
  return Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
}

function isParsed(req: AnyRequest): boolean {
  const { body } = req;
  if (typeof body !== 'object' || body === null || Buffer.isBuffer(body)) return false;
  if (Number(req.headers?.['content-length']) <= LONGEST_EMPTY_BODY) return true;
  // The parsers of Express 4 and Koa leave `{}` behind for a type that is not theirs.
  return Object.keys(body).length > 0 || (req.raw ?? req.req ?? req).readableDidRead !== false;
}
