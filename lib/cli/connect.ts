// The connections that `check` makes by itself, directly or through a proxy.
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { AuthMinderError } from '../authminder/errors';
import { networkError, tunnelRefused } from '../authminder/transport/network-errors';

export interface Route {
  url: URL;
  proxy?: URL;
  timeout: number;
}

export function hostOf(url: URL): string {
  return urlToHttpOptions(url).hostname ?? '';
}

export function portOf(url: URL): number {
  return Number(url.port || (url.protocol === 'https:' ? 443 : 80));
}

export async function connect({ url, proxy, timeout }: Route): Promise<net.Socket> {
  if (!proxy) {
    const socket = net.connect(portOf(url), hostOf(url));
    await waitFor(socket, 'connect', timeout);
    return socket;
  }
  const { auth, ...address } = urlToHttpOptions(proxy);
  const path = `${url.hostname}:${portOf(url)}`;
  const basic = auth && { 'Proxy-Authorization': `Basic ${Buffer.from(auth).toString('base64')}` };
  const request = (proxy.protocol === 'https:' ? https : http)
    .request({ ...address, method: 'CONNECT', path, headers: { Host: path, ...basic } })
    .end();
  const [{ statusCode }, socket] = (await waitFor(request, 'connect', timeout)) as [
    http.IncomingMessage,
    net.Socket,
  ];
  if (statusCode === 200) return socket.on('error', () => undefined);
  socket.destroy();
  throw tunnelRefused(statusCode);
}

export async function shakeHands(
  route: Route,
  options: tls.ConnectionOptions,
): Promise<tls.TLSSocket> {
  const host = hostOf(route.url);
  const servername = options.servername ?? (net.isIP(host) ? undefined : host);
  const socket = tls.connect({ ...options, host, servername, socket: await connect(route) });
  await waitFor(socket, 'secureConnect', route.timeout);
  return socket;
}

/** For the client, which would otherwise connect directly. */
export function proxyAgent(route: Route): http.Agent {
  const secure = route.url.protocol === 'https:';
  return Object.assign(secure ? new https.Agent() : new http.Agent(), {
    createConnection(
      { path: _, ...options }: tls.ConnectionOptions,
      done: (error: unknown, socket?: net.Socket) => void,
    ): undefined {
      (secure ? shakeHands(route, options) : connect(route)).then((made) => done(null, made), done);
    },
  });
}

async function waitFor(
  connection: net.Socket | http.ClientRequest,
  event: string,
  timeout: number,
): Promise<unknown[]> {
  const signal = AbortSignal.timeout(Math.ceil(timeout));
  connection.on('error', () => undefined);
  try {
    return (await once(connection, event, { signal })) as unknown[];
  } catch (error) {
    connection.destroy();
    if (!signal.aborted) throw networkError(error as Error);
    throw new AuthMinderError(
      'timeout',
      `No answer in ${timeout} ms. Check "endpoint" and firewalls, or raise "timeout".`,
    );
  }
}
