// Limits how often a code is made for one user, whichever route is asked.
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
  /** How many of those one address can ask for. Default 5. One code is always left for another address. */
  perAddress?: number | undefined;
}

interface Code {
  id: string;
  /** On the database's clock. */
  madeAt: number;
  /** A digest of the network that asked for it. */
  network: string;
  /** A code counts as sent until it has failed. `not_made` is a failure that release 0.1.0 has stored. */
  status: 'sent' | 'not_sent' | 'not_made';
}

/** A code that counts toward its user's limit. */
export interface CountedCode {
  /** From then on it counts only for the hour, so that the user can ask again at once. */
  markNotSent(): Promise<void>;
}

export class CodeLimit {
  /** Each user's codes of the last day, oldest first. */
  readonly #records: Records<{ codes: Code[] }>;
  readonly #perDay: number;
  readonly #perAddress: number;

  constructor(state: SharedState, options: CodeLimitOptions = {}) {
    checkOptions(options, { perDay: COUNT, perAddress: COUNT }, 'codeLimit');
    const { perDay = 10, perAddress = 5 } = options;
    this.#perDay = perDay;
    this.#perAddress = Math.min(perAddress, shareOf(perDay));
    this.#records = new Records(state, 'codes:v1:', DAY);
  }

  /** Only looks, and holds nothing. */
  async wouldAllow(user: Names, fromNetwork: string): Promise<boolean> {
    const { record, now } = await this.#records.read(recordIdOf(user));
    return this.#allowsAnother(codesOfDay(record, now), digestOf(fromNetwork), now);
  }

  /** Counts a code before it is made, so that parallel requests cannot all pass. Nothing if over the limit. */
  async count(user: Names, fromNetwork: string): Promise<CountedCode | undefined> {
    const [recordId, id, network] = [recordIdOf(user), randomId(), digestOf(fromNetwork)];
    const isCounted = await this.#records.update(recordId, (record, now) => {
      const codes = codesOfDay(record, now);
      if (!this.#allowsAnother(codes, network, now)) return undefined;
      return { codes: [...codes, { id, madeAt: now, network, status: 'sent' }] };
    });
    return isCounted && { markNotSent: () => this.#markNotSent(recordId, id) };
  }

  async reset(user: Names): Promise<void> {
    await this.#records.update(recordIdOf(user), (record) => record && { codes: [] });
  }

  #allowsAnother(codes: Code[], network: string, now: number): boolean {
    const ofHour = codes.filter(({ madeAt }) => madeAt > now - HOUR);
    const sent = codes.filter(({ status }) => status !== 'not_sent' && status !== 'not_made');
    const isFromHere = (code: Code): boolean => code.network === network;
    return (
      sent.every(({ madeAt }) => madeAt <= now - PAUSE_SECONDS * 1000) &&
      ofHour.length < PER_HOUR &&
      ofHour.filter(isFromHere).length < shareOf(PER_HOUR) &&
      sent.length < this.#perDay &&
      sent.filter(isFromHere).length < this.#perAddress
    );
  }

  async #markNotSent(recordId: string, id: string): Promise<void> {
    const marked = (code: Code): Code => (code.id === id ? { ...code, status: 'not_sent' } : code);
    await this.#records.update(recordId, (record) => record && { codes: record.codes.map(marked) });
  }
}

/** The most that one address can have of a limit, so that a stranger cannot use it all up. */
function shareOf(limit: number): number {
  return Math.max(1, limit - 1);
}

function codesOfDay(record: { codes: Code[] } | undefined, now: number): Code[] {
  return record?.codes.filter(({ madeAt }) => madeAt > now - DAY) ?? [];
}

function digestOf(network: string): string {
  return createHash('sha256').update(network).digest().toString('base64url', 0, 12);
}
