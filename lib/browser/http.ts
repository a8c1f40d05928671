import { ArcotIDError } from './errors';

export interface RequestOptions {
  url: string | URL;
  /** Added to each request: a CSRF token, for instance. */
  headers?: RequestInit['headers'] | undefined;
  /** `'include'` for a route on another origin. */
  credentials?: RequestInit['credentials'] | undefined;
  /** Ends the work, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** In place of the global one: your application's own, or one that keeps cookies in a test. */
  fetch?: ((url: string | URL, init: RequestInit) => Promise<Response>) | undefined;
  /** Also posted, for the route's `orgName` function to read. */
  orgName?: string | undefined;
}

export interface Reply extends Pick<Response, 'ok' | 'status' | 'headers'> {
  /** Absent unless it is JSON. */
  body?: Record<string, unknown> | null;
}

export async function post(options: RequestOptions, data: object): Promise<Reply> {
  const { url, credentials, signal, orgName, fetch: send = fetch } = options;
  if (!url) throw new TypeError('"url" is required.');
  const headers = new Headers(options.headers);
  headers.set('Content-Type', 'application/json');
  headers.set('Accept', 'application/json');
  const body = JSON.stringify({ orgName: orgName?.trim() ? orgName : undefined, ...data });
  try {
    // A followed failureRedirect would end in a 200, and pass for a login.
    const init = {
      method: 'POST',
      redirect: 'manual',
      headers,
      body,
      credentials,
      signal,
    } as const;
    const response = await send(url, init);
    return {
      ok: response.ok,
      status: response.status,
      headers: response.headers,
      body: parse(await response.text()),
    };
  } catch {
    signal?.throwIfAborted();
    throw new ArcotIDError('unavailable');
  }
}

/** The JSON of a successful reply, in which each of these fields must be as `typeof` says. */
export function successBody<T>(reply: Reply, fields: Record<keyof T & string, string>): T {
  const fits = Object.entries(fields).every(([name, type]) => typeof reply.body?.[name] === type);
  if (!reply.ok || !fits) throw errorFor(reply);
  return reply.body as T;
}

/** A parameter of the strategy's `WWW-Authenticate` header. */
function headerParameter(reply: Reply, name: string): string | undefined {
  const header = reply.headers.get('WWW-Authenticate') ?? '';
  try {
    const value = RegExp(`ArcotID (?:.*, )?${name}="([^"]+)"`).exec(header)?.[1];
    return value && decodeURIComponent(value);
  } catch {
    return undefined;
  }
}

/** A text from the reply's JSON, or else from its header. Under Fastify a challenge is only there. */
export function textIn(reply: Reply, name: string): string | undefined {
  const value = reply.body?.[name];
  return typeof value === 'string' ? value : headerParameter(reply, name);
}

/** What the strategy or a route has said of the request: `unchanged`, `passed` or `unknown`. */
export function statedOutcome(reply: Reply): string | undefined {
  // If a gateway has stripped ArcotID-Outcome, a refusal in WWW-Authenticate says as much.
  const refusal = headerParameter(reply, 'error');
  const ofRefusal = refusal && (refusal === 'unknown_challenge' ? 'unknown' : 'unchanged');
  return reply.headers.get('ArcotID-Outcome') ?? ofRefusal;
}

/** The error for a reply that is a refusal, an outage, or not what the route should send. */
export function errorFor(reply: Reply): ArcotIDError {
  const { status, body } = reply;
  const refusal = headerParameter(reply, 'error');
  const reason = refusal ?? textIn(reply, 'code');
  // A challenge in place of a verdict: the strategy looks for the signed challenge in another field.
  if (!reason && textIn(reply, 'challenge')) {
    return new ArcotIDError('bad_response', status, undefined, 'wrong_field', body);
  }
  // The application may send the strategy's refusal with any status. A browser shows no header of a
  // redirect, so we disregard those in Node too.
  const isRedirect = status >= 300 && status < 400;
  const isRefused = status === 401 || (refusal && refusal !== 'bad_request' && !isRedirect);
  const code = isRefused ? 'rejected' : status >= 500 ? 'unavailable' : 'bad_response';
  const error = new ArcotIDError(code, status, undefined, reason, body);
  error.retryAfter = retryAfterIn(reply);
  return error;
}

export function retryAfterIn(reply: Reply): number {
  return Number(reply.headers.get('Retry-After')) || 0;
}

function parse(text: string): Reply['body'] {
  try {
    return JSON.parse(text) as Reply['body'];
  } catch {
    return undefined;
  }
}
