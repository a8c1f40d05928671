import { AuthMinderError } from '../authminder/errors';
import { PendingEvent, type Transaction } from '../common/events';
import type { ClaimedNames } from '../web/claimed-names';
import type { LoginRefusalCause } from '../web/login-for-routes';
import type { Verdict } from './outcome';

/** On `passport-arcotid:login`, for each login that ends. Sending a challenge is not an end. */
export interface LoginEvent extends Transaction, ClaimedNames {
  outcome: 'success' | 'failure' | 'error';
  /** The failure's code, or the `AuthMinderError`'s. */
  code?: string;
  /** Why we refused, where AuthMinder did not. */
  refusedBecause?: LoginRefusalCause;
  /** The route's, in a step-up or a password change. */
  purpose?: string;
  /** Present once AuthMinder has named the user, even if the application then refused. */
  userName?: string;
  orgName?: string;
}

export type PendingLoginEvent = PendingEvent<LoginEvent>;

/** Runs one request of a login, and publishes its verdict or its error. A challenge has no verdict. */
export async function withLoginEvent<Result extends { verdict?: Verdict }>(
  work: (event: PendingLoginEvent) => Promise<Result>,
): Promise<Result> {
  const event: PendingLoginEvent = new PendingEvent('login');
  try {
    const result = await work(event);
    const { verdict } = result;
    if (verdict?.kind === 'success') event.publish({ outcome: 'success' });
    if (verdict?.kind === 'failure') {
      const { failure, refusedBecause } = verdict;
      event.publish({ outcome: 'failure', code: failure.code, refusedBecause }, failure);
    }
    return result;
  } catch (error) {
    const ours = error instanceof AuthMinderError ? error : undefined;
    event.publish({ outcome: 'error', code: ours?.code }, ours);
    throw error;
  }
}
