import { type AuthMinderError, isRejection } from '../../authminder/errors';
import { withoutUndefined } from '../../common/objects';
import type { LoginRefusalCause } from '../../web/login-for-routes';

const RESPONSES = {
  bad_request: { status: 400, message: 'The request is not well-formed.' },
  // One response for every cause, so that the browser learns nothing more of the account.
  rejected: { status: 401, message: 'The request was refused.' },
  logins_ended: {
    status: 401,
    message: 'The password is being changed, or all logins have just been ended. Please try again.',
  },
  not_accepted: { status: 422, message: 'That password was not accepted. Please choose another.' },
  outcome_unknown: {
    status: 502,
    message: 'The change could not be confirmed. The new password may already be in force.',
  },
};

/** Why we refused a request to a route, where AuthMinder did not. */
export type RefusalCause =
  | LoginRefusalCause
  | 'allow'
  | 'allow_code'
  | 'check_password'
  | 'code_limit'
  | 'code_lock'
  | 'credential_status'
  | 'no_arcotid'
  | 'no_code'
  | 'no_questions'
  | 'not_invited'
  | 'wrong_code';

/** Why no code was sent: AuthMinder's refusal, or ours. */
export type HiddenFailure =
  AuthMinderError | { code: 'rejected' | 'limited' | 'disabled'; because: RefusalCause };

export interface RefusalDetails {
  /** For the event only. */
  because?: RefusalCause;
  message?: string;
  /**
   * For `not_accepted` with one of our own messages: who refused what. A page can then use its own
   * words. The message from an application's `checkPassword` has no `detail`, and is shown as it is.
   */
  detail?: 'failed_check' | 'change_refused' | 'enrolment_refused';
  cause?: unknown;
}

/** Thrown to end a request with one of the responses above. Any other error goes to the application. */
export class Refusal extends Error {
  readonly status: number;
  readonly body: object;
  readonly because?: RefusalCause;

  constructor(
    readonly code: keyof typeof RESPONSES,
    { message = RESPONSES[code].message, detail, because, cause }: RefusalDetails = {},
  ) {
    super(message, { cause });
    this.status = RESPONSES[code].status;
    this.because = because;
    this.body = withoutUndefined({ code, message, detail });
  }
}

/** The 401 for a refusal that is ours, and not AuthMinder's. */
export function rejected(because: RefusalCause): Refusal {
  return new Refusal('rejected', { because });
}

/** The 401 for a login or a proof that an ending has made void. */
export function loginsEnded(): Refusal {
  return new Refusal('logins_ended', { because: 'logins_ended' });
}

/** For a call's `catch`: turns AuthMinder's refusal into the route's 401. An outage stays an error. */
export function refuseIfRejected(error: unknown): never {
  throw isRejection(error) ? new Refusal('rejected', { cause: error }) : error;
}
