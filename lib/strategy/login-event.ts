import { AuthMinderError } from '../authminder/errors';
import { type Codes, codesOf, publisher, type Transaction } from '../common/events';
import type { CallValues } from '../web/call-options';
import type { Verdict } from './outcome';
import type { UnsentChallenge } from './respond';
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
  /** What the call to AuthMinder carried. */
  call: CallValues = {};
  profile?: Profile;
  readonly #started = performance.now();

  /** Runs a request's work, and publishes the verdict or the error that it ends in. */
  async follow<T extends Verdict | UnsentChallenge | undefined>(
    work: () => Promise<T>,
  ): Promise<T> {
    try {
      const end = await work();
      if (end?.kind === 'success') this.#publish('success');
      else if (end?.kind === 'failure') this.#publish('failure', end.failure);
      return end;
    } catch (error) {
      this.#publish('error', error instanceof AuthMinderError ? error : undefined);
      throw error;
    }
  }

  #publish(outcome: LoginEvent['outcome'], cause?: Codes & { code: string }): void {
    publishLogin(() => ({
      outcome,
      code: cause?.code,
      userName: this.profile?.userName,
      orgName: this.profile?.orgName,
      duration: performance.now() - this.#started,
      clientTxnId: this.call.clientTxnId,
      ...codesOf(this.profile?.transactionDetails ?? cause),
    }));
  }
}
