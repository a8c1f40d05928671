import * as http from 'node:http';
import * as https from 'node:https';
import type { Socket } from 'node:net';
import { type ConnectionOptions, TLSSocket } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { clientClosed } from '../errors';
import { AddressPatience } from './address-patience';
import { type Attempt, exchange, type SocketCheck, type HttpReply } from './exchange';
import { DEFAULT_HEADERS, type HttpHeaders } from './headers';
import { networkError } from './network-errors';
import { createPool, IDLE_TIMEOUT, isMadeBy } from './pool';
import { CERTIFICATE_UNSEEN, certificateUnseen } from './tls/foreign-socket/check';
import { Trust } from './tls/trust';

// A reason to drop a socket before anything is sent, and to ask for another. No caller sees it.
const IDLE_TOO_LONG = new Error('A firewall may have forgotten this connection.');

interface ConnectionSettings {
  tls?: ConnectionOptions;
  agent?: http.Agent;
  maxConnections: number;
}

/** The endpoint as errors and events name it. The query is left out, since it may hold a gateway's key. */
export function labelOf(url: URL): string {
  return url.origin + url.pathname;
}

/** One address of the service, with its pool of keep-alive connections. */
export class Endpoint {
  readonly label: string;
  /** Absent for plain HTTP. */
  readonly #trust?: Trust;
  readonly #target: https.RequestOptions;
  /** Absent when the application brings its own agent, which is not ours to close. */
  readonly #pool?: http.Agent;
  /** When each socket was last used. This is `Date.now()`, which goes on while a process is frozen. */
  readonly #idleSince = new WeakMap<Socket, number>();
  /** An array, because a Set that changes this often makes V8 keep finished requests for longer. */
  readonly #inFlight: http.ClientRequest[] = [];
  readonly #patience = new AddressPatience();
  #closed = false;

  constructor(url: URL, { tls, agent, maxConnections }: ConnectionSettings) {
    const { protocol, hostname: host, port, path } = urlToHttpOptions(url);
    this.label = labelOf(url);
    this.#trust = protocol === 'https:' ? new Trust(host ?? '', tls, agent) : undefined;
    this.#pool = agent ? undefined : createPool(this.#trust, maxConnections);
    this.#target = {
      ...this.#trust?.options,
      ...{ protocol, host, port, path, method: 'POST', agent: agent ?? this.#pool },
    };
  }

  async post(headers: HttpHeaders, body: string, attempt: Attempt): Promise<HttpReply> {
    // V8 builds these two objects several times faster with the spreads last.
    const all = { 'Content-Length': Buffer.byteLength(body), ...DEFAULT_HEADERS, ...headers };
    const autoSelectFamilyAttemptTimeout = this.#patience.milliseconds(attempt.connectBy);
    const options = { headers: all, autoSelectFamilyAttemptTimeout, ...this.#target };

    for (;;) {
      if (this.#closed) throw clientClosed();
      attempt.signal?.throwIfAborted();
      // `request` is looked up for each call, since tracing and proxy libraries replace it.
      const request = (this.#trust ? https : http).request(options);
      this.#inFlight.push(request);
      try {
        const reply = await exchange(request, body, attempt, this.#checkSocket, this.#explainError);
        if (request.socket) {
          this.#idleSince.set(request.socket, Date.now());
          this.#patience.noteSuccess(request.socket);
        }
        return reply;
      } catch (error) {
        if (error === CERTIFICATE_UNSEEN) {
          const hasAskedForHandshake = 'session' in options;
          if (hasAskedForHandshake && !request.reusedSocket) throw certificateUnseen();
          // With this, Node's agents resume no TLS session, so the server shows its certificate.
          Object.assign(options, { session: undefined });
        } else if (error !== IDLE_TOO_LONG) {
          this.#patience.noteFailure();
          throw error;
        }
      } finally {
        this.#inFlight.splice(this.#inFlight.indexOf(request), 1);
        if (attempt.stale) this.#dropIdleConnections();
      }
    }
  }

  close(): void {
    this.#closed = true;
    for (const request of this.#inFlight) request.emit('error', clientClosed());
    this.#pool?.destroy();
  }

  readonly #checkSocket: SocketCheck = (socket, then) => {
    // The pool's own timer is not enough: it cannot fire while the event loop stands still.
    if (Date.now() - (this.#idleSince.get(socket) ?? Infinity) > IDLE_TIMEOUT) then(IDLE_TOO_LONG);
    else if (!this.#trust) then();
    else this.#trust.checkSocket(socket, isMadeBy(this.#pool, socket), then);
  };

  readonly #explainError = (error: Error, socket: Socket | null): Error => {
    const { port, hostname } = error as { port?: number; hostname?: string };
    const { host, port: ownPort = this.#trust ? 443 : 80 } = this.#target;
    // The error arose on the way to a proxy if it names another host or port, or if there is no socket
    // yet: a proxy agent hands one over only when its tunnel is open.
    const inAgent = !socket || (port ?? ownPort) !== ownPort || (hostname ?? host) !== host;
    const wasRefused = socket instanceof TLSSocket && Boolean(socket.authorizationError);
    return networkError(error, { inAgent, inOwnCheck: wasRefused && this.#trust?.hasOwnCheck });
  };

  /** A restart or a firewall that has closed one pooled connection has probably closed the others. */
  #dropIdleConnections(): void {
    for (const socket of Object.values(this.#pool?.freeSockets ?? {}).flat()) socket?.destroy();
  }
}
