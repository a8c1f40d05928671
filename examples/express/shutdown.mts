// Stops the server without cutting off a password change.
import { once } from 'node:events';
import type { Server } from 'node:http';
import { Server as TcpServer, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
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

  /**
   * Closing the listener drops the connections that Node has not yet accepted. So we first wait for an
   * idle turn of the event loop: one that accepts none, and takes under 0.2 ms.
   */
  async function quietMoment(): Promise<void> {
    for (let turns = 0; turns < 1000; turns++) {
      const [openBefore, start] = [sockets.size, performance.now()];
      await nextTurn();
      if (turns > 0 && sockets.size === openBefore && performance.now() - start < 0.2) return;
    }
  }

  async function shutDown(): Promise<void> {
    setTimeout(() => process.exit(1), DEADLINE);
    await quietMoment();
    setInterval(closeUnusedConnections, 1000);
    // HTTP's own `close` would cut idle connections at once, while the proxy may be sending on one.
    await once(TcpServer.prototype.close.call(server), 'close');
    // A route goes on after its browser has left.
    await strategy.idle();
    process.exit(0);
  }
  process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
}
