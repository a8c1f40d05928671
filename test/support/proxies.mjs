import { createServer } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { afterTest, listen } from './cleanup.mjs';

/**
 * An HTTP proxy that tunnels to loopback ports, and records them in `tunnels`. Where
 * `answer(port)` gives a text, that is its answer to CONNECT instead.
 */
export async function startProxy(answer = () => undefined) {
  const tunnels = [];
  const server = createServer().on('connect', (req, socket) => {
    const port = Number(req.url.split(':')[1]);
    tunnels.push(port);
    const own = answer(port);
    if (own) return void socket.end(own);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    // A round trip takes time. Node 22 and later refuse a new socket that has already been answered.
    socket.once('readable', () =>
      setTimeout(() => pipeline(socket, connect(port, '127.0.0.1'), socket, () => {}), 50),
    );
  });
  const url = `http://127.0.0.1:${await listen(server)}`;
  const agent = new HttpsProxyAgent(url);
  afterTest(() => agent.destroy());
  return { url, agent, tunnels };
}

export const httpAnswer = (status, body = '') =>
  `HTTP/1.1 ${status} Proxy\r\nContent-Type: application/soap+xml\r\n` +
  `Content-Length: ${body.length}\r\n\r\n${body}`;
