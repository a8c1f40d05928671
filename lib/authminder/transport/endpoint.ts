import * as http from 'node:http';
import * as https from 'node:https';
import type { Socket } from 'node:net';
import { type ConnectionOptions, TLSSocket } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { clientClosed } from '../errors';
import { type Attempt, exchange, type Gate, type HttpReply } from './exchange';
import { DEFAULT_HEADERS, type HttpHeaders } from './headers';
import { networkError } from './network-errors';
import { createPool, IDLE_TIMEOUT, isMadeBy } from './pool';
import { certificateUnseen, NEVER_JUDGED, Trust } from './tls/trust';

// Reasons to give a socket back unused and ask for another.
const IDLE_TOO_LONG = new Error('A firewall may have forgotten this connection.');
const INTERCEPTED = new Error('A test tool wants the request before it will connect.');

interface ConnectionSettings {
  tls?: ConnectionOptions;
  agent?: http.Agent;
  maxConnections: number;
}

/** For errors, events and reports: without the query, which may hold a gateway's key. */
export function labelOf(url: URL): string {
  return url.origin + url.pathname;
}

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** One address of the service, with its pool of keep-alive connections. */
export class Endpoint {
  readonly label: string;
  /** Absent for plain HTTP. */
  readonly #trust?: Trust;
  readonly #target: https.RequestOptions;
  /** Absent when the application brings its own agent, which is not ours to close. */
  readonly #pool?: http.Agent;
  readonly #mayPassInterceptors: boolean;
  /** By the wall clock, which goes on while a serverless function is frozen. */
  readonly #idleSince = new WeakMap<Socket, number>();
  /** Not a Set, whose discarded tables keep finished requests from the cheap garbage collector. */
  readonly #inFlight: http.ClientRequest[] = [];
  #closed = false;

  constructor(url: URL, { tls, agent, maxConnections }: ConnectionSettings) {
    const { protocol, hostname: host, port, path } = urlToHttpOptions(url);
    this.label = labelOf(url);
    this.#trust = protocol === 'https:' ? new Trust(host ?? '', tls, agent) : undefined;
    this.#pool = agent ? undefined : createPool(this.#trust, maxConnections);
    this.#mayPassInterceptors = !agent && isLoopback(url);
    this.#target = {
      ...this.#trust?.options,
      ...{ protocol, host, port, path, method: 'POST', agent: agent ?? this.#pool },
    };
  }

  async post(headers: HttpHeaders, body: string, attempt: Attempt): Promise<HttpReply> {
    // The spreads come last, since V8 is several times slower when they come first.
    const all = { 'Content-Length': Buffer.byteLength(body), ...DEFAULT_HEADERS, ...headers };
    const options: https.RequestOptions = { headers: all, ...this.#target };
    // Looked up now, since tracing and proxy libraries replace it.
    let open = (): http.ClientRequest => (this.#trust ? https : http).request(options);

    for (;;) {
      if (this.#closed) throw clientClosed();
      attempt.signal?.throwIfAborted();
      const request = open();
      this.#inFlight.push(request);
      try {
        const reply = await exchange(request, body, attempt, this.#gate, this.#explain);
        if (request.socket) this.#idleSince.set(request.socket, Date.now());
        return reply;
      } catch (error) {
        // Node's own class, which no patch stands in front of.
        if (error === INTERCEPTED) open = () => new (classOf(request))(options);
        else if (error === NEVER_JUDGED) {
          if ('session' in options && !request.reusedSocket) throw certificateUnseen();
          // Node's agents then resume none.
          Object.assign(options, { session: undefined });
        } else if (error !== IDLE_TOO_LONG) throw error;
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

  readonly #gate: Gate = (socket, then) => {
    // The pool's own timer is not enough: it cannot fire while the event loop stands still.
    if (Date.now() - (this.#idleSince.get(socket) ?? Infinity) > IDLE_TIMEOUT) then(IDLE_TOO_LONG);
    else if (!this.#trust) then();
    else if (this.#isMakeBelieve(socket)) then(INTERCEPTED);
    else this.#trust.judge(socket, isMadeBy(this.#pool, socket), then);
  };

  readonly #explain = (error: Error, socket: Socket | null): Error => {
    const { port, hostname } = error as { port?: number; hostname?: string };
    const { host, port: ownPort = this.#trust ? 443 : 80 } = this.#target;
    // A proxy agent hands over no socket until its tunnel stands.
    const inAgent = !socket || (port ?? ownPort) !== ownPort || (hostname ?? host) !== host;
    const wasRefused = socket instanceof TLSSocket && Boolean(socket.authorizationError);
    return networkError(error, { inAgent, inOwnCheck: wasRefused && this.#trust?.hasOwnCheck });
  };

  /**
   * msw's socket cannot be verified until it has been written to. So we go round it, but only to a
   * development server: a test that meant to mock a real AuthMinder must not reach it.
   */
  #isMakeBelieve(socket: Socket): boolean {
    return this.#mayPassInterceptors && 'encrypted' in socket && !(socket instanceof TLSSocket);
  }

  /** Whatever closed one of them, a restart or a firewall, has probably closed the others. */
  #dropIdleConnections(): void {
    for (const socket of Object.values(this.#pool?.freeSockets ?? {}).flat()) socket?.destroy();
  }
}

function classOf(request: http.ClientRequest): typeof http.ClientRequest {
  return request.constructor as typeof http.ClientRequest;
}
