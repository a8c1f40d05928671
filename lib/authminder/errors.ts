import { setHidden } from '../common/objects';
import type { TransactionDetails } from './types';

const HTTP_STATUS = {
  rejected: 401,
  server_error: 502,
  bad_response: 502,
  unavailable: 503,
  timeout: 504,
};

/** The response code that asks the calling application to authenticate. */
export const NOT_AUTHENTICATED = 1001;

export type AuthMinderErrorCode = keyof typeof HTTP_STATUS;

type Details = Partial<Omit<AuthMinderError, 'name' | 'message' | 'stack' | 'code' | 'statusCode'>>;

/**
 * Why a call to AuthMinder did not succeed. It holds no request, reply or socket, so it is safe
 * to log. The message names no host, because some frameworks send it to the browser.
 */
export class AuthMinderError extends Error {
  override readonly name = 'AuthMinderError';
  readonly code: AuthMinderErrorCode;
  /** The HTTP status for your own response, where Express looks for it. */
  readonly status: number;
  /** The same, where NestJS and Fastify look for it. */
  readonly statusCode: number;

  /** The SOAP operation. */
  declare readonly operation?: string;
  /** The endpoint that was tried last, without its query. */
  declare readonly endpoint?: string;
  /** The HTTP status that the endpoint answered with. */
  declare readonly httpStatus?: number;
  /** The title of a page that came in place of SOAP, usually from a gateway. */
  declare readonly pageTitle?: string;
  /** What a gateway asked for in its `WWW-Authenticate` header. */
  declare readonly wwwAuthenticate?: string;
  /** Node's code for a failed connection, such as `ECONNREFUSED`. */
  declare readonly networkCode?: string;
  /** True if a change to a credential was sent and no verdict came back: it may have been made. */
  declare readonly outcomeUnknown?: boolean;
  /** The errors of the endpoints that were tried before this one, oldest first. */
  declare readonly earlierErrors?: AuthMinderError[];
  declare readonly responseCode?: number;
  declare readonly reasonCode?: number;
  declare readonly transactionID?: string;
  declare readonly paramName?: string;
  declare readonly credType?: number;
  /** With a `responseCode`: AuthMinder's message and `additionalOutput`. Not enumerable, so not logged. */
  declare readonly transactionDetails?: TransactionDetails;

  constructor(code: AuthMinderErrorCode, message: string, details: Details = {}) {
    super(message);
    this.code = code;
    const { transactionDetails, ...enumerable } = details;
    Object.assign(this, enumerable);
    if (transactionDetails) setHidden(this, 'transactionDetails', transactionDetails);
    this.status = this.statusCode = details.status ?? HTTP_STATUS[code];
  }
}

export function badResponse(problem: string): AuthMinderError {
  return new AuthMinderError('bad_response', `AuthMinder's reply ${problem}.`);
}

export function unusableChallenge(): AuthMinderError {
  return badResponse('has a challenge that is not base64 of at most 127 bytes');
}

export function clientClosed(): AuthMinderError {
  return new AuthMinderError('unavailable', 'The AuthMinder client is closed.');
}

export function isRejection(error: unknown): error is AuthMinderError {
  return error instanceof AuthMinderError && error.code === 'rejected';
}

/** For a call's `catch`: gives AuthMinder's refusal as a value. An outage stays an error. */
export function returnIfRejection(error: unknown): AuthMinderError {
  if (isRejection(error)) return error;
  throw error;
}

/** For the `catch` of a fetch: AuthMinder refuses to fetch what a user does not have. An outage stays an error. */
export function noneIfRejected(error: unknown): undefined {
  if (isRejection(error)) return undefined;
  throw error;
}

/** Whether a change to a credential failed in a way that leaves open if it was made. */
export function mayHaveChanged(error: unknown): boolean {
  return error instanceof AuthMinderError && error.outcomeUnknown === true;
}
