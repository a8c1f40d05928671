// What a server showed in its handshake. Only the first look finds it: a resumed session shows
// nothing, and before Node 24 reading the chain empties it. So it is kept for every client here.
import { createHash, type X509Certificate } from 'node:crypto';
import type { PeerCertificate, TLSSocket } from 'node:tls';

export interface Presented {
  /** In the form that `checkServerIdentity` takes. */
  peer: PeerCertificate;
  /** The server's own certificate, and then the others in the order that it sent them. */
  certificates: X509Certificate[];
}

const MAX_SESSIONS = 1000;

const bySocket = new WeakMap<TLSSocket, Presented | undefined>();
const bySession = new Map<string, Presented>();

/** Nothing if the socket resumed a session whose handshake we did not see. */
export function presentedOn(socket: TLSSocket): Presented | undefined {
  if (!bySocket.has(socket)) {
    const session = socket.getSession();
    const presented = socket.isSessionReused() ? bySession.get(keyOf(session)) : read(socket);
    bySocket.set(socket, presented);
    if (presented) {
      remember(session, presented);
      socket.on('session', (next: Buffer) => remember(next, presented));
    }
  }
  return bySocket.get(socket);
}

function read(socket: TLSSocket): Presented | undefined {
  const peer = socket.getPeerCertificate(true);
  const certificates = [];
  for (let next = socket.getPeerX509Certificate(); next; next = next.issuerCertificate) {
    certificates.push(next);
  }
  return certificates.length > 0 ? { peer, certificates } : undefined;
}

function remember(session: Buffer | undefined, presented: Presented): void {
  if (session) bySession.set(keyOf(session), presented);
  for (const oldest of bySession.keys()) {
    if (bySession.size <= MAX_SESSIONS) break;
    bySession.delete(oldest);
  }
}

/** A session holds its secret and the server's certificate, so no other server can copy it. */
function keyOf(session: Buffer | undefined): string {
  return session ? createHash('sha256').update(session).digest('base64') : '';
}
