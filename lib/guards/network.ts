import { isIPv6 } from 'node:net';
import { IPv6 } from 'ipaddr.js';

/** Express, Fastify and Koa all give `ip`, which follows their settings for trusted proxies. */
interface AddressedRequest {
  ip?: unknown;
  socket?: { remoteAddress?: string };
}

/** Where a request comes from: its IPv4 address, or the /56 network that one customer gets in IPv6. */
export function networkOf({ ip, socket }: AddressedRequest): string {
  const address = bareAddress(typeof ip === 'string' ? ip : (socket?.remoteAddress ?? ''));
  if (!isIPv6(address)) return address;

  const parsed = IPv6.parse(address);
  if (parsed.isIPv4MappedAddress()) return parsed.toIPv4Address().toString();
  return Buffer.from(parsed.toByteArray()).toString('hex', 0, 7);
}

/** Without brackets, a zone, or the port that some gateways add and that differs for each connection. */
function bareAddress(text: string): string {
  const address = text.trim().replace(/^\[|[%\]].*/g, '');
  return isIPv6(address) ? address : address.replace(/:\d+$/, '');
}
