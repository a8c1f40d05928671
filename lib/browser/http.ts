import { ArcotIDError } from './errors';

export interface RequestOptions {
  url: string | URL;
  /** Added to each request: a CSRF token, for instance. */
  headers?: RequestInit['headers'];
  /** `'include'` for a route on another origin. */
  credentials?: RequestInit['credentials'];
  /** Ends the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** In place of the global one: your application's own, or one that keeps cookies in a test. */
  fetch?: (url: string | URL, init: RequestInit) => Promise<Response>;
}

export interface Reply {
  response: Response;
  /** Absent unless it is JSON. */
  body?: Record<string, unknown> | null;
}

export async function post(
  { url, headers: extra, credentials, signal, fetch: send = fetch }: RequestOptions,
  data: object,
): Promise<Reply> {
  const headers = new Headers(extra);
  headers.set('Content-Type', 'application/json');
  headers.set('Accept', 'application/json');
  const body = JSON.stringify(data);
  try {
    // A followed failureRedirect would end in a 200, and pass for a login.
    const response = await send(url, {
      method: 'POST',
      redirect: 'manual',
      headers,
      body,
      credentials,
      signal,
    });
    return { response, body: parse(await response.text()) };
  } catch {
    signal?.throwIfAborted();
    throw new ArcotIDError('unavailable');
  }
}

/** A parameter of the strategy's `WWW-Authenticate` header. */
export function announced({ response }: Reply, name: string): string | undefined {
  const header = response.headers.get('WWW-Authenticate') ?? '';
  return RegExp(`ArcotID (?:.*, )?${name}="([^"]+)"`).exec(header)?.[1];
}

/** For a reply that is not what was hoped for. Only an attempt can be refused. */
export function failure(reply: Reply, wasAttempt = true): ArcotIDError {
  const { status } = reply.response;
  const { body } = reply;
  const refused = status === 401 && wasAttempt;
  const code = status >= 500 ? 'unavailable' : refused ? 'rejected' : 'bad_response';
  // A route that answers by itself, or behind a gateway that drops the header, may name it in JSON.
  const reason =
    announced(reply, 'error') ?? (typeof body?.code === 'string' ? body.code : undefined);
  return new ArcotIDError(code, status, undefined, { reason, body });
}

function parse(text: string): Reply['body'] {
  try {
    return JSON.parse(text) as Reply['body'];
  } catch {
    return undefined;
  }
}
