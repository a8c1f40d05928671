import { ArcotIDError } from './errors';

export interface RequestOptions {
  url: string | URL;
  /** Added to each request: a CSRF token, for instance. */
  headers?: RequestInit['headers'];
  /** `'include'` for a route on another origin. */
  credentials?: RequestInit['credentials'];
  /** Ends the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface Reply {
  response: Response;
  /** Absent unless it is JSON. */
  body?: Record<string, unknown> | null;
}

export async function post(
  { url, headers: extra, credentials, signal }: RequestOptions,
  data: object,
): Promise<Reply> {
  const headers = new Headers(extra);
  headers.set('Content-Type', 'application/json');
  headers.set('Accept', 'application/json');
  const body = JSON.stringify(data);
  try {
    // A followed failureRedirect would end in a 200, and pass for a login.
    const response = await fetch(url, {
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

/** For a reply that is not what was hoped for. Only an attempt can be refused. */
export function failure({ response: { status } }: Reply, wasAttempt = true): ArcotIDError {
  if (status >= 500) return new ArcotIDError('unavailable', status);
  return new ArcotIDError(status === 401 && wasAttempt ? 'rejected' : 'bad_response', status);
}

function parse(text: string): Reply['body'] {
  try {
    return JSON.parse(text) as Reply['body'];
  } catch {
    return undefined;
  }
}
