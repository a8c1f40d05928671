import * as http from 'node:http';
import * as https from 'node:https';
import type { Duplex } from 'node:stream';
import { createSecureContext } from 'node:tls';
import type { Trust } from './tls/trust';

/** Under the 5 s after which common servers close an idle connection, so that we close it first. */
export const IDLE_TIMEOUT = 2000;

/** Knows its sockets, so that one which a patch of `https.request` slips in can be told apart. */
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
  // An agent's options come before a request's, so no patch can replace these.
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
