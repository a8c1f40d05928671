// Stops the server without cutting off a password change.
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import type { Strategy } from 'passport-arcotid';

const DEADLINE = 20_000;

export function shutDownOnSignals(server: Server, strategy: Strategy): void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });
  server.prependListener('request', (_req, res) => {
    // Otherwise a busy client would keep its connection, and the server, going.
    if (!server.listening) res.setHeader('Connection', 'close');
  });

  function closeUnusedConnections(): void {
    server.closeIdleConnections();
    // Node does not count a connection as idle before its first request.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }

  async function shutDown(): Promise<void> {
    setTimeout(() => process.exit(1), DEADLINE);
    setInterval(closeUnusedConnections, 250);
    await once(server.close(), 'close');
    // A route goes on after its browser has left.
    await strategy.idle();
    process.exit(0);
  }
  process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
}
