// Single use for challenges that are kept in the session. Deleting one there is not enough: an old
// cookie, or a slow request that saves its old copy, brings it back. So each is stored with a
// ticket, which is a serial number, and each process remembers the tickets that it has accepted.
import { randomBytes } from 'node:crypto';
import { ExpiringMap } from '../common/expiring-map';

const MAX_REMEMBERED = 20_000;

export interface Ticket {
  /** `<process>.<serial number>` */
  nonce: string;
  issuedAt: number;
  expiresAt: number;
}

/** A ticket as the process that issued it, and its number among that process's tickets. */
interface TicketNumber {
  issuer: string;
  serial: number;
  expiresAt: number;
}

const thisProcess = randomBytes(9).toString('base64url');
let lastSerial = 0;

export function newTicket(): Omit<Ticket, 'expiresAt'> {
  return { nonce: `${thisProcess}.${++lastSerial}`, issuedAt: Date.now() };
}

export class SpentTickets {
  readonly #spent = new ExpiringMap<TicketNumber>(MAX_REMEMBERED, (oldest) => this.#forget(oldest));
  /** For each issuer, the highest serial number that `#spent` has had to forget. */
  readonly #highestForgotten = new ExpiringMap<TicketNumber>(Infinity);

  /** True only the first time for each ticket. */
  spend(ticket: Ticket): boolean {
    const number = numberOf(ticket);
    const highestForgotten = this.#highestForgotten.get(number.issuer)?.serial ?? -Infinity;
    // Written with ">", so that a serial number which is not a number is refused too.
    const isNewEnough = number.serial > highestForgotten;
    if (!isNewEnough || this.#spent.get(ticket.nonce)) return false;
    this.#spent.set(ticket.nonce, number);
    return true;
  }

  /**
   * A ticket that is forgotten could be spent again. So from now on we refuse it, along with every
   * earlier one of its issuer. Serial numbers are used, and not times, because clocks differ.
   */
  #forget(ticket: TicketNumber): void {
    const highest = this.#highestForgotten.get(ticket.issuer) ?? ticket;
    this.#highestForgotten.set(ticket.issuer, {
      issuer: ticket.issuer,
      serial: Math.max(highest.serial, ticket.serial),
      expiresAt: Math.max(highest.expiresAt, ticket.expiresAt),
    });
  }
}

/**
 * The defaults here exist only for challenges that an earlier release stored, whose nonce was random
 * text. Such a ticket has no issuer, and its time of issue serves as its serial number.
 */
function numberOf({ nonce, issuedAt, expiresAt }: Ticket): TicketNumber {
  const [, issuer = '', serial = issuedAt] = /^(.+)\.(\d+)$/.exec(nonce) ?? [];
  return { issuer, serial: Number(serial), expiresAt };
}
