// For Express 4 and 5, Koa 3 and Fastify 5.
//
// What they do: Express and Koa keep the response in `req.res`. A Fastify request has no link to it.
//
// Without this file: under Fastify, the page could not tell the strategy's refusal from that of any
// other middleware, and would say "it may have gone through" after a wrong password.
import type { IncomingMessage, ServerResponse } from 'node:http';

interface HeaderTarget {
  readonly headersSent?: boolean;
  /** koa-passport's stand-in for the response lacks it. */
  appendHeader?(name: string, value: string): unknown;
  setHeader(name: string, value: string): unknown;
}

/** Nothing if the response cannot be found. So security must never depend on a header that is set through it. */
export function responseTo(req: object): HeaderTarget | undefined {
  const { raw, res = raw && nodeResponseTo(raw) } = req as {
    raw?: IncomingMessage;
    res?: HeaderTarget;
  };
  return res;
}

export function unsentResponseTo(req: object): HeaderTarget | undefined {
  const res = responseTo(req);
  return res?.headersSent ? undefined : res;
}

/** This reads a private field of Node's, which HTTP/2 and a pipelined request do not have. */
export function nodeResponseTo(raw: Partial<IncomingMessage>): ServerResponse | undefined {
  const res = (raw.socket as { _httpMessage?: ServerResponse | null } | undefined)?._httpMessage;
  return res?.req === raw ? res : undefined;
}
