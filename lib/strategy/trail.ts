import { AuthMinderError } from '../authminder/errors';
import { type Codes, codesOf, publisher, type Transaction } from '../diagnostics';
import type { Verdict } from './outcome';
import type { Profile } from './verify';

/** On `passport-arcotid:login`, for each login that ends. Sending a challenge is not an end. */
export interface LoginEvent extends Transaction {
  outcome: 'success' | 'failure' | 'error';
  /** The failure's code, or the `AuthMinderError`'s. */
  code?: string;
  /** Present once AuthMinder has named the user, even if the application then refused. */
  userName?: string;
  orgName?: string;
}

const publishLogin = publisher<LoginEvent>('login');

/** What one request has found out so far, for the event that reports how the login ended. */
export class Trail {
  clientTxnId?: string;
  profile?: Profile;
  readonly #started = performance.now();

  end(verdict: Verdict): Verdict {
    if (verdict.kind === 'success') this.#publish('success');
    else this.#publish('failure', verdict.failure);
    return verdict;
  }

  endInError(error: unknown): void {
    this.#publish('error', error instanceof AuthMinderError ? error : undefined);
  }

  #publish(outcome: LoginEvent['outcome'], cause?: Codes & { code: string }): void {
    publishLogin(() => ({
      outcome,
      code: cause?.code,
      userName: this.profile?.userName,
      orgName: this.profile?.orgName,
      duration: performance.now() - this.#started,
      clientTxnId: this.clientTxnId,
      ...codesOf(this.profile?.transactionDetails ?? cause),
    }));
  }
}
