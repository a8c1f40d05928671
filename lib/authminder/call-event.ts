import type { PendingEvent, Transaction } from '../common/events';
import { AuthMinderError, type AuthMinderErrorCode } from './errors';

/** On `passport-arcotid:call`, for each try at an endpoint, and for a call that reached none. */
export interface CallEvent extends Transaction {
  operation: string;
  endpoint?: string;
  outcome: 'success' | 'aborted' | AuthMinderErrorCode;
}

/** An error that is not ours is a signal's reason, or comes from the application's `headers`. */
export function publishFailedCall(event: PendingEvent<CallEvent>, error: unknown): void {
  if (error instanceof AuthMinderError) event.publish({ outcome: error.code }, error);
  else event.publish({ outcome: 'aborted' });
}
