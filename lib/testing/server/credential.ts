import { STATUS } from '../../authminder/messages/values';
import { refusal } from './refusals';

export const PROFILE_NAME = 'DevelopmentProfile';
export const VALID_DAYS = 365;

const DAY = 86_400_000;
const WARNING_DAYS = 14;
const GRACE_DAYS = 7;

type Details = Record<string, string | number | Date | undefined>;

/** The children of an `AuthResponse` that describe the credential, and the reason to report. */
export interface CredentialReport {
  reasonCode: number;
  details: Details;
}

/** One way for one user to authenticate: its lifetime, its failures and its lock. */
export class Credential {
  disabled = false;
  #created = new Date();
  #failures = 0;
  #lastSuccess?: Date;
  #lastFailure?: Date;

  constructor(
    private daysLeft: number,
    private readonly maxFailures: number,
  ) {}

  /** Counts the attempt, and throws the refusal unless it passes. */
  attempt(correct: boolean, whyWrong?: string): CredentialReport {
    if (this.disabled) throw refusal('disabled');
    if (this.#failures >= this.maxFailures) throw refusal('locked');
    if (!correct) {
      this.#failures += 1;
      this.#lastFailure = new Date();
      throw refusal('wrongCredential', whyWrong);
    }
    if (this.daysLeft < -GRACE_DAYS) throw refusal('expired');

    // As things stood before this attempt.
    const warning = this.daysLeft < 0 ? 6100 : 6101;
    const report = {
      reasonCode: this.daysLeft > WARNING_DAYS ? 0 : warning,
      details: { daysLeftToExpire: Math.max(0, this.daysLeft), ...this.details },
    };
    this.#failures = 0;
    this.#lastSuccess = new Date();
    return report;
  }

  lock(): void {
    this.#failures = this.maxFailures;
  }

  enable(): void {
    this.disabled = false;
    this.#failures = 0;
  }

  renew(): void {
    this.#created = new Date();
    this.daysLeft = VALID_DAYS;
  }

  get details(): Details {
    const end = this.#created.getTime() + this.daysLeft * DAY;
    const start = new Date(Math.min(this.#created.getTime(), end - VALID_DAYS * DAY));
    return {
      status: this.#status,
      createTime: start,
      lastUpdatedTime: this.#created,
      validityStartTime: start,
      validityEndTime: new Date(end),
      numberOfFailedAuthAttempts: this.#failures,
      lastSuccessAuthAttemptTime: this.#lastSuccess,
      lastFailedAuthAttemptTime: this.#lastFailure,
      profileName: PROFILE_NAME,
      profileVersion: 1,
    };
  }

  get #status(): number {
    if (this.disabled) return STATUS.disabled;
    if (this.#failures >= this.maxFailures) return STATUS.locked;
    return this.daysLeft < -GRACE_DAYS ? STATUS.expired : STATUS.active;
  }
}
