import * as http from 'node:http';
import * as https from 'node:https';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { clientClosed } from '../errors';
import { type Attempt, exchange, type HttpReply } from './exchange';
import { Trust } from './trust';

/** Under the 5 s after which common servers close an idle connection, so that we close it first. */
const IDLE_TIMEOUT = 2000;

interface ConnectionSettings {
  tls?: ConnectionOptions;
  agent?: http.Agent;
  maxConnections: number;
}

/** For errors, events and reports: without the query, which may hold a gateway's key. */
export function labelOf(url: URL): string {
  return url.origin + url.pathname;
}

/** One address of the service, with its pool of keep-alive connections. */
export class Endpoint {
  readonly label: string;
  readonly #send: typeof http.request;
  readonly #trust?: Trust;
  readonly #target: https.RequestOptions;
  /** Absent when the application brings its own agent, which is not ours to close. */
  readonly #pool?: http.Agent;
  readonly #inFlight = new Set<http.ClientRequest>();
  #closed = false;

  constructor(url: URL, { tls, agent, maxConnections }: ConnectionSettings) {
    const secure = url.protocol === 'https:';
    const { protocol, hostname, port, path } = urlToHttpOptions(url);
    this.#trust = secure ? new Trust(hostname ?? '', tls, agent) : undefined;
    const security = this.#trust?.options;

    this.label = labelOf(url);
    this.#send = secure ? https.request : http.request;
    this.#pool = agent ? undefined : createPool(security, maxConnections);
    this.#target = {
      ...security,
      protocol,
      host: hostname,
      port,
      path,
      method: 'POST',
      agent: agent ?? this.#pool,
    };
  }

  async post(
    { headers, body }: { headers: Readonly<Record<string, string>>; body: string },
    attempt: Attempt,
  ): Promise<HttpReply> {
    if (this.#closed) throw clientClosed();
    attempt.signal?.throwIfAborted();
    const request = this.#send(this.#target);
    for (const [name, value] of Object.entries(headers)) request.setHeader(name, value);
    request.setHeader('Content-Length', Buffer.byteLength(body));
    this.#inFlight.add(request);
    try {
      return await exchange(request, body, attempt, this.#trust);
    } finally {
      this.#inFlight.delete(request);
      if (attempt.stale) this.#dropIdleConnections();
    }
  }

  close(): void {
    this.#closed = true;
    for (const request of this.#inFlight) request.emit('error', clientClosed());
    this.#pool?.destroy();
  }

  /** Whatever closed one of them, a restart or a firewall, has probably closed the others. */
  #dropIdleConnections(): void {
    for (const socket of Object.values(this.#pool?.freeSockets ?? {}).flat()) socket?.destroy();
  }
}

/** Node unrefs a pool's idle sockets, so an idle client never keeps the process alive. */
function createPool(security: ConnectionOptions | undefined, maxSockets: number): http.Agent {
  const pooling = {
    keepAlive: true,
    timeout: IDLE_TIMEOUT,
    maxSockets,
    maxFreeSockets: maxSockets,
  };
  if (!security) return new http.Agent(pooling);
  // Keys and CAs are parsed once here, rather than for each connection.
  const { ca, cert, key, pfx, passphrase, ...rest } = security;
  const secureContext = security.secureContext ?? createSecureContext(security);
  return new https.Agent({ ...rest, ...pooling, secureContext });
}
