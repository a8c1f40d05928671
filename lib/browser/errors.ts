const MESSAGES = {
  no_arcotid: 'This device has no ArcotID for the user.',
  rejected: 'The request was rejected.',
  unavailable: 'The route is unavailable.',
  no_client: 'The ArcotClient script is missing, or failed.',
  client_error: 'The ArcotClient failed.',
  bad_response: 'The route must answer in JSON, and not redirect.',
};

/** The reasons that have a message of their own. */
const REASONS = new Map<unknown, string>([
  ['outcome_unknown', 'The new password may be in force.'],
  ['no_sha1', 'The sha1.js script is missing.'],
  ['no_challenge', 'The route gave no challenge. See "challengeUrl".'],
  ['wrong_field', 'The route gave a new challenge. See "signedChallengeField".'],
  ['no_cookies', 'Site data is blocked.'],
  ['no_local_storage', 'localStorage is full or blocked.'],
  ['not_stored', 'The ArcotID was not stored. Try "remember".'],
  ['not_removed', 'The ArcotID was not removed.'],
]);

export type ArcotIDErrorCode = keyof typeof MESSAGES;

/** A route's JSON. Ours say why they refused in `code` and `message`. */
export interface ErrorBody {
  code?: string;
  message?: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- so that it can be cast to your type
  [field: string]: any;
}

export class ArcotIDError extends Error {
  override readonly name = 'ArcotIDError';
  declare readonly code: ArcotIDErrorCode;
  /** The HTTP status, if there was one: 403 and 429 usually come from your own middleware. */
  declare readonly status?: number | undefined;
  /** The vendor's `GetErrorCode()`, with `client_error`. */
  declare readonly clientCode?: number | undefined;
  /** More exact than `code`: the server's own code, such as `unknown_challenge`, or the page's. */
  declare readonly reason?: string | undefined;
  /** The route's JSON, if it sent any. */
  declare readonly body: ErrorBody | undefined;
  /** The seconds in the response's `Retry-After`, or 0. */
  declare retryAfter?: number;
  /** Whether the password was changed or, for `login`, whether the route's handler ran. */
  declare outcome: 'unchanged' | 'changed' | 'unknown';

  constructor(
    code: ArcotIDErrorCode,
    status?: number,
    clientCode?: number,
    reason?: string,
    body?: unknown,
    outcome: ArcotIDError['outcome'] = 'unchanged',
  ) {
    // If the route says what is wrong, as it does for a weak password, its message is the better one.
    const own: unknown = code === 'bad_response' && (body as ErrorBody | undefined)?.message;
    super(REASONS.get(reason) ?? (typeof own === 'string' ? own : MESSAGES[code]));
    Object.assign(this, { code, status, clientCode, reason, body, outcome });
  }
}

export function clientError(reason?: string, clientCode?: number): ArcotIDError {
  return new ArcotIDError('client_error', undefined, clientCode, reason);
}

/** A blank password would be signed like any other, and count toward a lock-out. */
export function checkPassword(password: unknown): void {
  if (!password || typeof password !== 'string') throw new TypeError('"password" is required.');
}
