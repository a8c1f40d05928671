import { refusal } from './refusals';

const DAY = 86_400_000;
const WARNING_DAYS = 14;
const GRACE_DAYS = 7;

/** The children of an `AuthResponse` that describe the credential, and the reason to report. */
export interface CredentialReport {
  reasonCode: number;
  details: Record<string, string | number | Date | undefined>;
}

/** One way for one user to authenticate: its lifetime, its failures and its lock. */
export class Credential {
  readonly #created = new Date();
  #failures = 0;
  #lastSuccess?: Date;
  #lastFailure?: Date;

  constructor(
    private readonly daysLeft: number,
    private readonly maxFailures: number,
  ) {}

  /** Counts the attempt, and throws the refusal unless it passes. */
  attempt(correct: boolean): CredentialReport {
    if (this.#failures >= this.maxFailures) throw refusal('locked');
    if (!correct) {
      this.#failures += 1;
      this.#lastFailure = new Date();
      throw refusal('wrongCredential');
    }
    if (this.daysLeft < -GRACE_DAYS) throw refusal('expired');

    // As things stood before this attempt.
    const report = this.#report();
    this.#failures = 0;
    this.#lastSuccess = new Date();
    return report;
  }

  #report(): CredentialReport {
    const end = this.#created.getTime() + this.daysLeft * DAY;
    const start = new Date(Math.min(this.#created.getTime(), end - 365 * DAY));
    const warning = this.daysLeft < 0 ? 6100 : 6101;
    return {
      reasonCode: this.daysLeft > WARNING_DAYS ? 0 : warning,
      details: {
        daysLeftToExpire: Math.max(0, this.daysLeft),
        status: 1,
        createTime: start,
        lastUpdatedTime: this.#created,
        validityStartTime: start,
        validityEndTime: new Date(end),
        numberOfFailedAuthAttempts: this.#failures,
        lastSuccessAuthAttemptTime: this.#lastSuccess,
        lastFailedAuthAttemptTime: this.#lastFailure,
        profileName: 'DevelopmentProfile',
        profileVersion: 1,
      },
    };
  }
}
