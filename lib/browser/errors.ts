const MESSAGES = {
  no_arcotid: 'This device has no ArcotID for that user.',
  rejected: 'The attempt was refused.',
  unavailable: 'The login service cannot be reached.',
  no_client: "The vendor's ArcotClient script is missing, or did not start.",
  client_error: 'The ArcotClient could not sign, or could not save the ArcotID.',
  bad_response: 'The route gave an unexpected answer. It must answer in JSON, and not redirect.',
};

export type ArcotIDErrorCode = keyof typeof MESSAGES;

export class ArcotIDError extends Error {
  override readonly name = 'ArcotIDError';
  /** Why, more exactly than `code`: the server's code for its refusal, such as `unknown_challenge`. */
  declare readonly reason?: string;
  /** The route's JSON, if it sent any. */
  declare readonly body?: unknown;

  constructor(
    readonly code: ArcotIDErrorCode,
    /** The HTTP status, if there was one: 403 and 429 usually come from your own middleware. */
    readonly status?: number,
    /** The vendor's `GetErrorCode()`, with `client_error`. */
    readonly clientCode?: number,
    details?: { message?: string; reason?: string; body?: unknown },
  ) {
    super(MESSAGES[code]);
    Object.assign(this, details);
  }
}
