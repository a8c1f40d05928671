// Stops the server without cutting off a password change.
import type { Server } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Request, RequestHandler } from 'express';
import type { SelfServiceRoute } from 'passport-arcotid';

const DEADLINE = 20_000;

/** What a shutdown waits for: open responses, and routes that go on after their browser has left. */
let underWay = 0;

/** Serves a self-service route, and lets a shutdown wait for it. */
export function serve(route: SelfServiceRoute<Request>): RequestHandler {
  return async (req, res) => {
    underWay += 1;
    const { status, headers, body } = await route.answer(req).finally(() => (underWay -= 1));
    res.status(status).set(headers).json(body);
  };
}

export function shutDownOnSignals(server: Server): void {
  server.prependListener('request', (_req, res) => {
    underWay += 1;
    res.once('close', () => (underWay -= 1));
    // Otherwise a busy client would keep its connection, and the server, going.
    if (!server.listening) res.setHeader('Connection', 'close');
  });

  async function shutDown(): Promise<void> {
    server.close();
    const deadline = Date.now() + DEADLINE;
    while (underWay > 0 && Date.now() < deadline) await sleep(20);
    process.exit(underWay > 0 ? 1 : 0);
  }
  process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
}
