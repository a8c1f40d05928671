// Limits how often a code is made for one user, whichever route is asked. A new code lifts AuthMinder's
// lock on wrong ones, so this limit is what stops a guesser.
import { createHash } from 'node:crypto';
import { checkOptions, COUNT } from '../common/options';
import { randomId, Records } from '../state/records';
import type { SharedState } from '../state/shared-state';
import { type Names, recordIdOf } from './user-key';

export const PAUSE_SECONDS = 30;
const PER_HOUR = 5;
const HOUR = 3_600_000;
const DAY = 24 * HOUR;

export interface CodeLimitOptions {
  /** How many codes a user gets in 24 hours. Default 10. */
  perDay?: number | undefined;
  /** How many of those one address can ask for, so that a stranger cannot use them all. Default 5. */
  perAddress?: number | undefined;
}

/** A code is `sending` from the moment that AuthMinder may have it, until `sendOtp` has resolved. */
type Status = 'reserved' | 'cancelled' | 'sending' | 'sent' | 'not_made' | 'not_sent';

interface Code {
  id: string;
  /** On the database's clock. */
  madeAt: number;
  /** A digest of the network that asked for it. */
  network: string;
  status: Status;
}

/** A code that counts toward its user's limit. Each method records how far it has got. */
export type CountedCode = Record<
  'cancel' | 'markSending' | 'markSent' | 'markNotMade' | 'markNotSent',
  () => Promise<void>
>;

export class CodeLimit {
  /** Each user's codes of the last day, oldest first. */
  readonly #records: Records<{ codes: Code[] }>;
  readonly #perDay: number;
  readonly #perAddress: number;

  constructor(state: SharedState, options: CodeLimitOptions = {}) {
    checkOptions(options, { perDay: COUNT, perAddress: COUNT }, 'codeLimit');
    this.#perDay = options.perDay ?? 10;
    this.#perAddress = options.perAddress ?? 5;
    this.#records = new Records(state, 'codes:v1:', DAY);
  }

  /** Counts a code before it is made, so that parallel requests cannot all pass. Nothing if over the limit. */
  async reserve(user: Names, fromNetwork: string): Promise<CountedCode | undefined> {
    const [recordId, id] = [recordIdOf(user), randomId()];
    const network = createHash('sha256').update(fromNetwork).digest().toString('base64url', 0, 12);
    const isReserved = await this.#records.update(recordId, (record, now) => {
      const codes = record?.codes.filter(({ madeAt }) => madeAt > now - DAY) ?? [];
      if (!this.#allowsAnother(codes, network, now)) return undefined;
      return { codes: [...codes, { id, madeAt: now, network, status: 'reserved' }] };
    });
    if (!isReserved) return undefined;

    return {
      cancel: () => this.#setStatus(recordId, id, 'cancelled'),
      markSending: () => this.#setStatus(recordId, id, 'sending'),
      markSent: () => this.#setStatus(recordId, id, 'sent'),
      markNotMade: () => this.#setStatus(recordId, id, 'not_made'),
      markNotSent: () => this.#setStatus(recordId, id, 'not_sent'),
    };
  }

  /** Whether the user's newest code was made in the last `milliseconds`, and has not been delivered. */
  async hasUndeliveredCode(user: Names, milliseconds: number): Promise<boolean> {
    const { record, now } = await this.#records.read(recordIdOf(user));
    const newest = record?.codes.findLast(
      ({ status }) => status !== 'reserved' && status !== 'not_made',
    );
    return newest !== undefined && newest.status !== 'sent' && newest.madeAt >= now - milliseconds;
  }

  async reset(user: Names): Promise<void> {
    await this.#records.update(recordIdOf(user), (record) => record && { codes: [] });
  }

  #allowsAnother(codesOfDay: Code[], network: string, now: number): boolean {
    // A code that has failed counts only for the hour, so the user can ask again at once.
    const counted = codesOfDay.filter(
      ({ status }) => status !== 'not_made' && status !== 'not_sent',
    );
    return (
      counted.every(({ madeAt }) => madeAt <= now - PAUSE_SECONDS * 1000) &&
      codesOfDay.filter(({ madeAt }) => madeAt > now - HOUR).length < PER_HOUR &&
      counted.length < this.#perDay &&
      counted.filter((code) => code.network === network).length < this.#perAddress
    );
  }

  async #setStatus(recordId: string, id: string, status: Status): Promise<void> {
    await this.#records.update(recordId, (record) => {
      const codes = record?.codes.map((code) => (code.id === id ? { ...code, status } : code));
      return codes && { codes: codes.filter((code) => code.status !== 'cancelled') };
    });
  }
}
