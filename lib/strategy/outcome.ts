import type { TransactionDetails } from '../authminder/types';
import { type Codes, codesOf } from '../common/events';
import { setHidden } from '../common/objects';
import type { LoginRefusalCause } from '../web/login-for-routes';

const FAILURES = {
  bad_request: { status: 400, message: 'The signed challenge is not well-formed.' },
  unknown_challenge: { status: 401, message: 'The login attempt has expired. Please try again.' },
  logins_ended: {
    status: 401,
    message: 'The password is being changed, or all logins have just been ended. Please try again.',
  },
  // One message for every cause, so that the browser learns nothing of the account.
  rejected: { status: 401, message: 'The login was refused.' },
};

/** What Passport's `fail` receives. Only `code` and `message` are meant for the browser. */
export interface Failure extends Codes {
  /** `denied` is a refusal by `verify` that gives its own reason. */
  code: keyof typeof FAILURES | 'denied';
  message: string;
  /** If AuthMinder has refused. Not enumerable, since a failure is often sent to the browser. */
  transactionDetails?: TransactionDetails;
}

/** What the browser needs in order to sign. */
export interface IssuedChallenge {
  challenge: string;
  /** Milliseconds. */
  expiresIn: number;
  orgName: string;
  /** With a plug-in's `additionalOutput`. Not enumerable, so it stays out of the JSON for the browser. */
  transactionDetails?: TransactionDetails;
}

export type Verdict =
  | { kind: 'success'; user: Express.User; info: object }
  | { kind: 'failure'; failure: Failure; status: number; refusedBecause?: LoginRefusalCause };

/** `refusedBecause` is absent where the refusal is AuthMinder's. `reply` is what AuthMinder has said, if anything. */
export function refuse(
  code: keyof typeof FAILURES,
  refusedBecause: LoginRefusalCause | undefined,
  reply?: Codes & { transactionDetails?: TransactionDetails | undefined },
): Verdict {
  const { status, message } = FAILURES[code];
  const failure: Failure = { code, message, ...codesOf(reply) };
  if (reply?.transactionDetails) setHidden(failure, 'transactionDetails', reply.transactionDetails);
  return { kind: 'failure', failure, status, refusedBecause };
}

/**
 * A refusal by `verify`. Its reason is always wrapped in an object, because Passport would put a
 * string into a header, and throw if the string is not fit for one.
 */
export function deny(reason: string | object): Verdict {
  const details = typeof reason === 'string' ? { message: reason } : reason;
  const { status, message } = FAILURES.rejected;
  const given =
    'message' in details && typeof details.message === 'string' ? details.message : message;
  const failure: Failure = { code: 'denied', ...details, message: given };
  return { kind: 'failure', failure, status, refusedBecause: 'verify' };
}
