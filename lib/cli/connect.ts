// The connections that `check` makes by itself, directly or through a proxy.
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { AuthMinderError } from '../authminder/errors';
import { networkError, tunnelRefused } from '../authminder/transport/network-errors';

export interface Target {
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

export async function connect({ url, proxy, timeout }: Target): Promise<net.Socket> {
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

export async function connectWithTls(
  target: Target,
  options: tls.ConnectionOptions,
): Promise<tls.TLSSocket> {
  const host = hostOf(target.url);
  const servername = options.servername ?? (net.isIP(host) ? undefined : host);
  const socket = tls.connect({ ...options, host, servername, socket: await connect(target) });
  await waitFor(socket, 'secureConnect', target.timeout);
  return socket;
}

/** An agent that takes the client's SOAP calls through the proxy too. */
export function proxyAgent(target: Target): http.Agent {
  const secure = target.url.protocol === 'https:';
  return Object.assign(secure ? new https.Agent() : new http.Agent(), {
    createConnection(
      { path: _, ...options }: tls.ConnectionOptions,
      done: (error: unknown, socket?: net.Socket) => void,
    ): undefined {
      (secure ? connectWithTls(target, options) : connect(target)).then(
        (made) => done(null, made),
        done,
      );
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
