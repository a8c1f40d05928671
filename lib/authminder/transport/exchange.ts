import type { ClientRequest, IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import { AuthMinderError, badResponse } from '../errors';
import { readBody } from './body';
import { watchLimits } from './limits';
import { networkError, tunnelRefused } from './network-errors';

export interface HttpReply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** One try at one endpoint: its limits, and how far it got. Times are `performance.now()`. */
export interface Attempt {
  readonly connectBy: number;
  readonly finishBy: number;
  readonly signal?: AbortSignal;
  /** While this is false, the server has certainly received nothing. */
  sent: boolean;
  /** A pooled connection broke before any reply: the other side had probably closed it. */
  stale: boolean;
}

/** Calls back once the socket may be written to, or with the reason why it must not be. */
export type SocketCheck = (socket: Socket, then: (refusal?: Error) => void) => void;

/** Sends the body and reads the reply. Whatever goes wrong, the connection is destroyed. */
export function exchange(
  request: ClientRequest,
  body: string,
  attempt: Attempt,
  checkSocket: SocketCheck,
  explainError: (error: Error, socket: Socket | null) => Error,
): Promise<HttpReply> {
  return new Promise((resolve, reject) => {
    let hasReply = false;
    let failed = false;
    const fail = (error: Error, stale = false): void => {
      // Destroying the request raises an error of its own, which is not the cause.
      if (failed) return;
      failed = true;
      stopWatching();
      attempt.stale = stale;
      reject(error);
      request.destroy();
    };
    const watchUntil = (deadline: number): (() => void) =>
      watchLimits({ deadline, signal: attempt.signal }, () => timeout(attempt), fail);
    let stopWatching = watchUntil(attempt.connectBy);

    const markSent = (): void => {
      attempt.sent = true;
      if (failed || attempt.finishBy === attempt.connectBy) return;
      stopWatching();
      stopWatching = watchUntil(attempt.finishBy);
    };
    const send = (socket: Socket): void => {
      // With no time left for a reply, sending would only cost the user an attempt.
      if (failed || performance.now() >= attempt.connectBy) return;
      // Over plain HTTP we write before the socket has connected, because the test library msw
      // connects only when it has seen the request. The bytes cannot leave until then, so `sent`
      // waits for the connection.
      if (socket.connecting) socket.prependOnceListener('connect', markSent);
      else markSent();
      request.end(body);
    };

    request.on('socket', (socket) => {
      // When a proxy refuses the tunnel, its agent hands over a socket that cannot be written to, and
      // then plays the proxy's response on it. We wait a turn for that response, which has the status.
      if (!socket.writable) setImmediate(() => fail(tunnelRefused()));
      else checkSocket(socket, (refusal) => (refusal ? fail(refusal) : send(socket)));
    });
    request.on('error', (error: NodeJS.ErrnoException) => {
      const broke = error.code === 'ECONNRESET' || error.code === 'EPIPE';
      fail(explainError(error, request.socket), broke && request.reusedSocket && !hasReply);
    });
    request.on('response', (response) => {
      const { statusCode: status = 0, headers } = response;
      // A response that comes before we have sent anything is the proxy's, and never AuthMinder's.
      if (!attempt.sent) return fail(tunnelRefused(status));
      hasReply = true;
      readBody(response).then(
        (bytes) => {
          stopWatching();
          resolve({ status, headers, body: bytes });
        },
        (error: unknown) => fail(networkError(error as Error)),
      );
    });
    request.on('upgrade', (_response, socket) => {
      socket.destroy();
      fail(badResponse('switches to another protocol'));
    });
  });
}

function timeout({ sent }: Attempt): AuthMinderError {
  const message = sent
    ? 'AuthMinder did not finish its reply in time. See "timeout".'
    : 'AuthMinder did not accept a connection in time. Check "endpoint" and firewalls; a proxy needs "agent".';
  return new AuthMinderError('timeout', message);
}
