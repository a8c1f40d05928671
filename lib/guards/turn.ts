// A user's changes take turns across all instances. In its turn, a change can read her credentials and
// act on what it has read, since no other change of hers is sent in between.
import { mayHaveChanged } from '../authminder/errors';
import type { ChangePlan, Logins, OpenChange } from './logins';
import type { Names } from './user-key';

/** Every call to AuthMinder in a turn goes through `read` or `change`. */
export class Turn {
  #outcome: 'notMade' | 'made' | 'mayBeMade' = 'notMade';
  #open?: OpenChange;

  constructor(
    private readonly logins: Logins,
    private readonly user: Names,
    private readonly plan: ChangePlan,
  ) {}

  /** Whether AuthMinder has made a change in this turn, or may have. */
  get mayHaveChanged(): boolean {
    return this.#outcome !== 'notMade';
  }

  /** Runs `work`, and then records how the turn has ended, whatever `work` has done. */
  async run<T>(work: (turn: Turn) => Promise<T>): Promise<T> {
    try {
      return await work(this);
    } finally {
      await this.#open?.[this.#outcome]();
    }
  }

  async read<T>(call: () => Promise<T>): Promise<T> {
    await this.#makeTimeForCall();
    return call();
  }

  async change<T>(call: () => Promise<T>): Promise<T> {
    await this.#makeTimeForCall();
    try {
      const reply = await call();
      this.#outcome = 'made';
      return reply;
    } catch (error) {
      if (mayHaveChanged(error)) this.#outcome = 'mayBeMade';
      throw error;
    }
  }

  /** The first call waits for the turn. That lasts for one call's timeout, so each further call extends it. */
  async #makeTimeForCall(): Promise<void> {
    if (this.#open) await this.#open.extend();
    else this.#open = await this.logins.beginChange(this.user, this.plan);
  }
}
