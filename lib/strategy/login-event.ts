import { AuthMinderError } from '../authminder/errors';
import type { PendingEvent, Transaction } from '../common/events';
import type { Verdict } from './outcome';

/** On `passport-arcotid:login`, for each login that ends. Sending a challenge is not an end. */
export interface LoginEvent extends Transaction {
  outcome: 'success' | 'failure' | 'error';
  /** The failure's code, or the `AuthMinderError`'s. */
  code?: string;
  /** Present once AuthMinder has named the user, even if the application then refused. */
  userName?: string;
  orgName?: string;
}

export type PendingLoginEvent = PendingEvent<LoginEvent>;

export function publishVerdict(event: PendingLoginEvent, verdict: Verdict): void {
  if (verdict.kind === 'success') event.publish({ outcome: 'success' });
  else event.publish({ outcome: 'failure', code: verdict.failure.code }, verdict.failure);
}

export function publishError(event: PendingLoginEvent, error: unknown): void {
  const ours = error instanceof AuthMinderError ? error : undefined;
  event.publish({ outcome: 'error', code: ours?.code }, ours);
}
