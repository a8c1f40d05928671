import type { Socket } from 'node:net';

/** Node's own wait, in milliseconds. */
const SHORT = 250;
/** Long enough for a handshake whose first packet is lost, and sent again after a second. */
const LONG = 2000;

/**
 * How long to wait for one of a host name's addresses before trying the next. Node then gives that address
 * up for good, so a short wait can leave only a dead one. A long wait at a dead first address would delay
 * every connection, so we wait long only until a later address has been seen to work.
 */
export class AddressPatience {
  #isFirstAddressDead = false;

  /** `connectBy` is the deadline for the whole connection, as `performance.now()`. */
  milliseconds(connectBy: number): number {
    if (this.#isFirstAddressDead) return SHORT;
    const half = Math.round((connectBy - performance.now()) / 2);
    return Math.max(SHORT, Math.min(LONG, half));
  }

  noteSuccess(socket: Socket): void {
    const attempted = socket.autoSelectFamilyAttemptedAddresses as string[] | undefined;
    this.#isFirstAddressDead = (attempted?.length ?? 0) > 1;
  }

  noteFailure(): void {
    this.#isFirstAddressDead = false;
  }
}
