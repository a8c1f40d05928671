import { randomBytes } from 'node:crypto';
import { ExpiringMap } from '../common/expiring-map';

const MAX_REMEMBERED = 20_000;

export interface Ticket {
  /** `<process>.<serial number>`. Version 0.1 wrote random text. */
  nonce: string;
  issuedAt: number;
  expiresAt: number;
}

/** A ticket's place among those of the process that issued it. */
interface Place {
  issuer: string;
  serial: number;
  expiresAt: number;
}

const thisProcess = randomBytes(9).toString('base64url');
let issued = 0;

export function newTicket(): Omit<Ticket, 'expiresAt'> {
  return { nonce: `${thisProcess}.${++issued}`, issuedAt: Date.now() };
}

/**
 * Remembers what this process has taken. Deleting from the session is not enough: an old cookie,
 * or a slow request that saves its old copy, brings the challenge back.
 */
export class SpentTickets {
  /**
   * Forgetting a ticket voids all earlier ones of its issuer, so the bound never lets one be used
   * twice. Going by issuer and serial number keeps the instances' clocks out of it.
   */
  readonly #voidUpTo = new ExpiringMap<Place>(Infinity);
  readonly #spent = new ExpiringMap<Place>(MAX_REMEMBERED, (forgotten) => {
    const { issuer, serial, expiresAt } = this.#voidUpTo.get(forgotten.issuer) ?? forgotten;
    this.#voidUpTo.set(issuer, {
      issuer,
      serial: Math.max(serial, forgotten.serial),
      expiresAt: Math.max(expiresAt, forgotten.expiresAt),
    });
  });

  /** True only the first time. */
  spend(ticket: Ticket): boolean {
    const place = placeOf(ticket);
    const voidUpTo = this.#voidUpTo.get(place.issuer)?.serial ?? -Infinity;
    if (!(place.serial > voidUpTo) || this.#spent.get(ticket.nonce)) return false;
    this.#spent.set(ticket.nonce, place);
    return true;
  }
}

function placeOf({ nonce, issuedAt, expiresAt }: Ticket): Place {
  const [, issuer = '', serial = issuedAt] = /^(.+)\.(\d+)$/.exec(nonce) ?? [];
  return { issuer, serial: Number(serial), expiresAt };
}
