import { isIPv6 } from 'node:net';

/** Express, Fastify and Koa all give `ip`, which follows their settings for trusted proxies. */
interface AddressedRequest {
  ip?: unknown;
  socket?: { remoteAddress?: string };
}

/** Where a request comes from: its IPv4 address, or the /56 network that one customer gets in IPv6. */
export function networkOf({ ip, socket }: AddressedRequest): string {
  const address = bareAddress(typeof ip === 'string' ? ip : (socket?.remoteAddress ?? ''));
  if (!isIPv6(address)) return address;

  const bytes = bytesOfIPv6(address);
  const isMappedIPv4 = bytes.toString('hex', 0, 12) === '00000000000000000000ffff';
  return isMappedIPv4 ? bytes.subarray(12).join('.') : bytes.toString('hex', 0, 7);
}

/** Without brackets, a zone, or the port that some gateways add and that differs for each connection. */
function bareAddress(text: string): string {
  const address = text.trim().replace(/^\[|[%\]].*/g, '');
  return isIPv6(address) ? address : address.replace(/:\d+$/, '');
}

function bytesOfIPv6(address: string): Buffer {
  // A URL writes each address in hexadecimal groups, also one that ends in IPv4's dotted form.
  const canonical = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const [head = '', tail = ''] = canonical
    .split('::')
    .map((half) => half.replace(/(\w+):?/g, (_, group: string) => group.padStart(4, '0')));
  return Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex');
}
