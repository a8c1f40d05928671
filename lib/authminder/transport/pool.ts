import * as http from 'node:http';
import * as https from 'node:https';
import type { Duplex } from 'node:stream';
import { createSecureContext } from 'node:tls';
import type { Trust } from './tls/trust';

/** Under the 5 s after which common servers close an idle connection, so that we close it first. */
export const IDLE_TIMEOUT = 2000;

/**
 * Remembers the sockets that it has made. A library that patches `https.request` can put another
 * agent in this one's place, and that agent's sockets need the checks for a foreign socket.
 */
class SecurePool extends https.Agent {
  readonly made = new WeakSet<Duplex>();

  override createConnection(
    ...args: Parameters<https.Agent['createConnection']>
  ): Duplex | null | undefined {
    const socket = super.createConnection(...args);
    if (socket) this.made.add(socket);
    return socket;
  }
}

/** Node unrefs a pool's idle sockets, so an idle client never keeps the process alive. */
export function createPool(trust: Trust | undefined, maxSockets: number): http.Agent {
  const pooling = {
    keepAlive: true,
    timeout: IDLE_TIMEOUT,
    maxSockets,
    maxFreeSockets: maxSockets,
  };
  if (!trust) return new http.Agent(pooling);
  // Node prefers an agent's options to a request's, so no patch of a request can replace these.
  return new SecurePool({
    ...trust.options,
    ...pooling,
    // Keys and CAs are parsed once here, rather than for each connection.
    secureContext: trust.options.secureContext ?? createSecureContext(trust.options),
    checkServerIdentity: (_, peer) => trust.checkName(peer),
  });
}

export function isMadeBy(pool: http.Agent | undefined, socket: Duplex): boolean {
  return pool instanceof SecurePool && pool.made.has(socket);
}
