import { X509Certificate } from 'node:crypto';
import type { Agent } from 'node:http';
import { isIP, type Socket } from 'node:net';
import {
  checkServerIdentity,
  type ConnectionOptions,
  type PeerCertificate,
  TLSSocket,
} from 'node:tls';
import { AuthMinderError } from '../errors';
import { certificatesIn } from './certificates';
import { networkError } from './network-errors';

/**
 * The one place that decides whether a connection to an https endpoint may be used. It asks the
 * socket itself, because an agent or a patch of `https.request` can drop any option that we pass.
 */
export class Trust {
  /** For each request, so that they reach whichever agent ends up making the connection. */
  readonly options: ConnectionOptions;
  readonly #checkName: (certificate: PeerCertificate) => Error | undefined;
  readonly #authorities?: X509Certificate[];
  readonly #verified = new WeakSet<Socket>();
  /** What the latest full handshake was refused for. */
  #refusal?: Error;

  constructor(host: string, tls: ConnectionOptions = {}, agent?: Agent) {
    // As in Node, the options of the application's agent come before those of a request.
    const own = (agent as { options?: ConnectionOptions } | undefined)?.options ?? {};
    const name = own.servername || tls.servername || host;
    const check = own.checkServerIdentity ?? tls.checkServerIdentity ?? checkServerIdentity;

    this.#checkName = (certificate) => check(name, certificate);
    this.#authorities = tls.ca ? [tls.ca].flat().flatMap(certificatesIn) : undefined;
    this.options = {
      ...tls,
      // Spelt out, so that NODE_TLS_REJECT_UNAUTHORIZED=0, set for some other library, has no say.
      rejectUnauthorized: tls.rejectUnauthorized !== false && own.rejectUnauthorized !== false,
      // In a tunnel, https-proxy-agent would have an IP address checked against the proxy's name.
      ...(isIP(name) && { checkServerIdentity: (_, peer) => this.#checkName(peer) }),
    };
  }

  /** Calls back when the handshake is over, with the reason if the socket must not be used. */
  judge(socket: Socket, then: (refusal?: Error) => void): void {
    if (this.#verified.has(socket)) return then();
    if (!(socket instanceof TLSSocket)) return then(withoutTls());

    const decide = (): void => {
      const refusal = this.options.rejectUnauthorized ? this.#faultOf(socket) : undefined;
      // With the error, so that the agent forgets the connection's TLS session too.
      if (refusal) socket.destroy(refusal);
      else this.#verified.add(socket);
      then(refusal && networkError(refusal));
    };
    // Node sets one of the two at the end of the handshake.
    if (socket.authorized || (socket.authorizationError as unknown)) decide();
    else socket.once('secureConnect', decide);
  }

  #faultOf(socket: TLSSocket): Error | undefined {
    if (!socket.authorized) return (this.#refusal = untrusted(String(socket.authorizationError)));
    // A resumed session shows no certificate, and is only as good as the handshake that began it.
    if (socket.isSessionReused()) return this.#refusal;
    const foreign = this.#authorities && !leadsTo(this.#authorities, socket);
    return (this.#refusal = foreign
      ? untrusted('CERT_UNTRUSTED')
      : this.#checkName(socket.getPeerCertificate(true)));
  }
}

/** Node has verified the chain, but against the agent's CAs, which need not be ours. */
function leadsTo(authorities: X509Certificate[], socket: TLSSocket): boolean {
  const signs = (issuer: X509Certificate, subject: X509Certificate): boolean =>
    subject.checkIssued(issuer) && subject.verify(issuer.publicKey);

  for (let link = socket.getPeerCertificate(true); ; link = link.issuerCertificate) {
    const subject = new X509Certificate(link.raw);
    if (authorities.some((ca) => ca.raw.equals(subject.raw) || signs(ca, subject))) return true;
    const issuer = link.issuerCertificate as typeof link | undefined;
    if (!issuer || issuer === link || !signs(new X509Certificate(issuer.raw), subject)) {
      return false;
    }
  }
}

/** In the form of Node's own errors, so that it is explained in the same words. */
function untrusted(code: string): Error {
  return Object.assign(new Error(code), { code });
}

function withoutTls(): AuthMinderError {
  return new AuthMinderError(
    'unavailable',
    'AuthMinder is unavailable: an agent, or a tool that patches https.request, gave us a ' +
      'connection without TLS that we could verify, so nothing was sent.',
  );
}
