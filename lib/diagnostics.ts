import { channel } from 'node:diagnostics_channel';
import type { AuthMinderErrorCode } from './authminder/errors';
import { withoutUndefined } from './objects';

/** Events hold only the fields named here: no request, reply, error or other bearer of secrets. */
interface Transaction {
  /** Milliseconds. */
  duration: number;
  clientTxnId?: string;
  transactionID?: string;
  responseCode?: number;
  reasonCode?: number;
}

/** On `passport-arcotid:call`, for each try at an endpoint, and for a call that reached none. */
export interface CallEvent extends Transaction {
  operation: string;
  endpoint?: string;
  outcome: 'success' | 'aborted' | AuthMinderErrorCode;
}

/** On `passport-arcotid:login`, for each login that ends. Sending a challenge is not an end. */
export interface LoginEvent extends Transaction {
  outcome: 'success' | 'failure' | 'error';
  /** The failure's code, or the `AuthMinderError`'s. */
  code?: string;
  /** Present once AuthMinder has named the user, even if the application then refused. */
  userName?: string;
  orgName?: string;
}

const calls = channel('passport-arcotid:call');
const logins = channel('passport-arcotid:login');

// An event is only built when someone listens.

export function publishCall(build: () => CallEvent): void {
  if (calls.hasSubscribers) calls.publish(withoutUndefined(build()));
}

export function publishLogin(build: () => LoginEvent): void {
  if (logins.hasSubscribers) logins.publish(withoutUndefined(build()));
}

export type Codes = Pick<Transaction, 'responseCode' | 'reasonCode' | 'transactionID'>;

/** AuthMinder's codes out of an error, a failure or `transactionDetails`, and nothing else of it. */
export function codesOf({ responseCode, reasonCode, transactionID }: Codes = {}): Codes {
  return withoutUndefined({ responseCode, reasonCode, transactionID });
}
