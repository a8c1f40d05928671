import { isRejection } from '../../authminder/errors';

const ANSWERS = {
  bad_request: { status: 400, message: 'The request is not well-formed.' },
  // One answer for every cause, so that the browser learns nothing more of the account.
  rejected: { status: 401, message: 'The request was refused.' },
  not_accepted: { status: 422, message: 'That password was not accepted. Please choose another.' },
  outcome_unknown: {
    status: 502,
    message: 'The change could not be confirmed. The new password may already be in force.',
  },
};

interface Details {
  message?: string;
  cause?: unknown;
  headers?: Record<string, string>;
}

/** Thrown to end a request with one of the answers above. Any other error goes to the application. */
export class Refusal extends Error {
  readonly status: number;
  readonly headers?: Record<string, string>;

  constructor(
    readonly code: keyof typeof ANSWERS,
    { message = ANSWERS[code].message, cause, headers }: Details = {},
  ) {
    super(message, { cause });
    this.status = ANSWERS[code].status;
    this.headers = headers;
  }
}

/** For a call's `catch`: turns AuthMinder's refusal into the route's 401. An outage stays an error. */
export function refuseIfRejected(error: unknown): never {
  throw isRejection(error) ? new Refusal('rejected', { cause: error }) : error;
}
