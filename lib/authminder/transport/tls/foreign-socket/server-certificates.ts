// The certificates that a server showed in its handshake. They can be read only once: a resumed TLS
// session shows none, and before Node 24 reading them empties the socket's list. So we keep them, by
// socket and by TLS session, for all the clients in this process.
import { createHash, type X509Certificate } from 'node:crypto';
import type { PeerCertificate, TLSSocket } from 'node:tls';

export interface ServerCertificates {
  /** In the form that `checkServerIdentity` takes. */
  peer: PeerCertificate;
  /** The server's own certificate, and then the others in the order that it sent them. */
  certificates: X509Certificate[];
}

const MAX_SESSIONS = 1000;

const bySocket = new WeakMap<TLSSocket, ServerCertificates | undefined>();
const bySession = new Map<string, ServerCertificates>();

/** Nothing if the socket resumed a session whose handshake we did not see. */
export function serverCertificatesOf(socket: TLSSocket): ServerCertificates | undefined {
  if (!bySocket.has(socket)) {
    const session = socket.getSession();
    const shown = socket.isSessionReused() ? bySession.get(keyOf(session)) : read(socket);
    bySocket.set(socket, shown);
    if (shown) {
      remember(session, shown);
      socket.on('session', (next: Buffer) => remember(next, shown));
    }
  }
  return bySocket.get(socket);
}

function read(socket: TLSSocket): ServerCertificates | undefined {
  const peer = socket.getPeerCertificate(true);
  const certificates = [];
  for (let next = socket.getPeerX509Certificate(); next; next = next.issuerCertificate) {
    certificates.push(next);
  }
  return certificates.length > 0 ? { peer, certificates } : undefined;
}

function remember(session: Buffer | undefined, shown: ServerCertificates): void {
  if (session) bySession.set(keyOf(session), shown);
  for (const oldest of bySession.keys()) {
    if (bySession.size <= MAX_SESSIONS) break;
    bySession.delete(oldest);
  }
}

/** A TLS session's bytes include its secret, so no other server can bring about the same key. */
function keyOf(session: Buffer | undefined): string {
  return session ? createHash('sha256').update(session).digest('base64') : '';
}
