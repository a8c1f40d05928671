import type { ClientRequest } from 'node:http';
import { AuthMinderError, badResponse } from '../errors';
import { readBody } from './body';
import { millisecondsUntil } from './limits';
import { networkError } from './network-errors';
import type { Trust } from './trust';

export interface HttpReply {
  status: number;
  contentType: string;
  body: Buffer;
}

/** One try at one endpoint: its limits, and how far it got. Times are `performance.now()`. */
export interface Attempt {
  readonly connectBy: number;
  readonly finishBy: number;
  readonly signal?: AbortSignal;
  /** False is proof that the server received nothing. */
  sent: boolean;
  /** A pooled connection broke before any reply: the other side had probably closed it. */
  stale: boolean;
}

/** Sends the body and reads the reply. Whatever goes wrong, the connection is destroyed. */
export function exchange(
  request: ClientRequest,
  body: string,
  attempt: Attempt,
  trust?: Trust,
): Promise<HttpReply> {
  let timer: NodeJS.Timeout | undefined;
  let abort = (): void => undefined;

  const reply = new Promise<HttpReply>((resolve, reject) => {
    let answered = false;
    let failed = false;
    const fail = (error: Error, stale = false): void => {
      // Destroying the request raises an error of its own, which is not the cause.
      if (failed) return;
      failed = true;
      attempt.stale = stale;
      reject(error);
      request.destroy();
    };
    const expireAt = (time: number): void => {
      clearTimeout(timer);
      timer = setTimeout(() => fail(timeout(attempt)), millisecondsUntil(time));
    };
    const send = (): void => {
      // With no time left for a reply, sending would only cost the user an attempt.
      if (request.destroyed || performance.now() >= attempt.connectBy) return;
      attempt.sent = true;
      if (attempt.finishBy !== attempt.connectBy) expireAt(attempt.finishBy);
      request.end(body);
    };

    expireAt(attempt.connectBy);
    abort = () => fail(attempt.signal?.reason as Error);
    attempt.signal?.addEventListener('abort', abort);

    // Nothing is written until the connection stands, which is what makes `sent` a proof.
    request.on('socket', (socket) => {
      if (trust) trust.judge(socket, (refusal) => (refusal ? fail(networkError(refusal)) : send()));
      else if (socket.connecting) socket.once('connect', send);
      else send();
    });
    request.on('error', (error: NodeJS.ErrnoException) => {
      const broke = error.code === 'ECONNRESET' || error.code === 'EPIPE';
      fail(networkError(error), broke && request.reusedSocket && !answered);
    });
    request.on('response', (response) => {
      // Nothing that comes before the request is an answer to it.
      if (!attempt.sent) return fail(badResponse('came before the request'));
      answered = true;
      const { statusCode: status = 0, headers } = response;
      readBody(response).then(
        (bytes) => resolve({ status, contentType: headers['content-type'] ?? '', body: bytes }),
        (error: unknown) => fail(networkError(error as Error)),
      );
    });
    request.on('upgrade', (_response, socket) => {
      socket.destroy();
      fail(badResponse('switches to another protocol'));
    });
  });

  return reply.finally(() => {
    clearTimeout(timer);
    attempt.signal?.removeEventListener('abort', abort);
  });
}

function timeout({ sent }: Attempt): AuthMinderError {
  const message = sent
    ? 'AuthMinder did not finish its reply in time. See "timeout".'
    : 'AuthMinder did not accept a connection in time. Check "endpoint" and firewalls; a proxy needs "agent".';
  return new AuthMinderError('timeout', message);
}
