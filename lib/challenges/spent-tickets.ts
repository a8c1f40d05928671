import { ExpiringMap } from './expiring-map';

const MAX_REMEMBERED = 20_000;

interface Lifetime {
  issuedAt: number;
  expiresAt: number;
}

export interface Ticket extends Lifetime {
  nonce: string;
}

/**
 * Remembers what this process has taken. Deleting from the session is not enough: an old cookie,
 * or a slow request that saves its old copy, brings the challenge back.
 */
export class SpentTickets {
  /** Forgetting a ticket voids all that are as old, so the bound never lets one be used twice. */
  #voidUpTo = -Infinity;
  readonly #spent = new ExpiringMap<Lifetime>(MAX_REMEMBERED, ({ issuedAt }) => {
    this.#voidUpTo = Math.max(this.#voidUpTo, issuedAt);
  });

  /** True only the first time. */
  spend({ nonce, issuedAt, expiresAt }: Ticket): boolean {
    if (!(issuedAt > this.#voidUpTo) || this.#spent.get(nonce)) return false;
    this.#spent.set(nonce, { issuedAt, expiresAt });
    return true;
  }
}
