import { AuthMinderError } from '../authminder/errors';
import { type Codes, codesOf, type LoginEvent, publishLogin } from '../diagnostics';
import type { Verdict } from './outcome';
import type { Profile } from './verify';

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
