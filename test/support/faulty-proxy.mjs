import { connect, createServer } from 'node:net';
import { listen } from './cleanup.mjs';

/**
 * A TCP proxy on loopback. For each chunk, `trouble(direction)` says what happens to it: nothing,
 * 'drop' (reset both sides), 'cut' (pass half, then close), 'delay' or 'swallow'.
 */
export async function faultyProxy(endpoint, trouble) {
  const target = new URL(endpoint);
  const sockets = new Set();

  function relay(from, to, direction) {
    sockets.add(from);
    from.on('error', () => {});
    from.on('close', () => {
      sockets.delete(from);
      to.end();
    });
    from.on('data', (chunk) => {
      const kind = trouble(direction);
      if (kind === 'drop') {
        from.resetAndDestroy();
      } else if (kind === 'cut') {
        to.end(chunk.subarray(0, chunk.length >> 1));
      } else if (kind === 'delay') {
        from.pause();
        setTimeout(() => to.write(chunk, () => from.resume()), 30);
      } else if (kind !== 'swallow') {
        to.write(chunk);
      }
    });
  }

  const server = createServer((client) => {
    const upstream = connect(Number(target.port), '127.0.0.1');
    relay(client, upstream, 'request');
    relay(upstream, client, 'reply');
  });
  const port = await listen(server);

  return {
    endpoint: `http://127.0.0.1:${port}${target.pathname}`,
    sockets,
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
    restart: () => new Promise((resolve) => server.listen(port, '127.0.0.1', resolve)),
  };
}
