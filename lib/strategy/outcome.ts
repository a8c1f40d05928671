import { type Codes, codesOf } from '../common/events';

const FAILURES = {
  bad_request: { status: 400, message: 'The signed challenge is not well-formed.' },
  unknown_challenge: { status: 401, message: 'The login attempt has expired. Please try again.' },
  // One message for every cause, so that the browser learns nothing of the account.
  rejected: { status: 401, message: 'The login was refused.' },
};

/** What Passport's `fail` receives. Only `code` and `message` are meant for the browser. */
export interface Failure extends Codes {
  /** `denied` is a refusal by `verify` that gives its own reason. */
  code: keyof typeof FAILURES | 'denied';
  message: string;
}

/** What the browser needs in order to sign. */
export interface IssuedChallenge {
  challenge: string;
  /** Milliseconds. */
  expiresIn: number;
  orgName?: string;
}

export type Verdict =
  | { kind: 'success'; user: Express.User; info: object }
  | { kind: 'failure'; failure: Failure; status: number };

export function refuse(code: keyof typeof FAILURES, codes?: Codes): Verdict {
  const { status, message } = FAILURES[code];
  return { kind: 'failure', failure: { code, message, ...codesOf(codes) }, status };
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
  return { kind: 'failure', failure: { code: 'denied', ...details, message: given }, status };
}
