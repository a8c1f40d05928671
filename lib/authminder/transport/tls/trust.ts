// Decides whether a connection to an https endpoint may be used. For a socket of our own pool, Node
// has been given the `tls` option, and its verdict is final. The checks for anyone else's socket
// are in foreign-socket/.
import type { X509Certificate } from 'node:crypto';
import type { Agent } from 'node:http';
import { isIP, type Socket } from 'node:net';
import {
  checkServerIdentity,
  type ConnectionOptions,
  createSecureContext,
  type PeerCertificate,
  TLSSocket,
} from 'node:tls';
import { withoutUndefined } from '../../../common/objects';
import { AuthMinderError } from '../../errors';
import { identityRefused, tlsError } from '../network-errors';
import { foreignSocketFault, type Requirements } from './foreign-socket/check';
import { certificatesIn } from './pem';

/** What one endpoint's server must prove. */
export class Trust implements Requirements {
  /** These go with each request, so that they reach whichever agent makes the connection. */
  readonly options: ConnectionOptions;
  /** The certificates in `tls.ca`, if that is set. */
  readonly authorities?: X509Certificate[];
  /** Whether the application checks the server's name with a function of its own. */
  readonly hasOwnCheck: boolean;
  readonly #serverName: string;
  readonly #checkIdentity: (name: string, peer: PeerCertificate) => unknown;
  readonly #acceptedSockets = new WeakSet<Socket>();

  constructor(host: string, tls: ConnectionOptions = {}, agent?: Agent) {
    const agentOptions = (agent as { options?: ConnectionOptions } | undefined)?.options ?? {};
    // The agent's own options apply wherever `tls` says nothing, but only `tls` can switch a check off.
    const merged = { ...withoutUndefined(agentOptions), ...withoutUndefined(tls) };

    this.#serverName = merged.servername || host;
    this.#checkIdentity = tls.checkServerIdentity ?? checkServerIdentity;
    this.hasOwnCheck = (merged.checkServerIdentity ?? checkServerIdentity) !== checkServerIdentity;
    this.authorities = tls.ca
      ? [tls.ca].flat().flatMap((ca) => certificatesIn(ca, 'ca'))
      : undefined;

    // Always set, because otherwise NODE_TLS_REJECT_UNAUTHORIZED=0 would apply, which someone may
    // have set for another library.
    this.options = { ...tls, rejectUnauthorized: tls.rejectUnauthorized !== false };
    // Node lets an agent's `ca` replace a request's, but leaves a request's `secureContext` alone.
    if (tls.ca && agentOptions.ca) this.options.secureContext ??= createSecureContext(merged);
    // With an IP address as the endpoint, https-proxy-agent would check the proxy's name instead.
    if (isIP(this.#serverName) || tls.checkServerIdentity) {
      this.options.checkServerIdentity = (_name, peer) => this.checkName(peer);
    }
  }

  /** Gives an error unless the certificate is for this endpoint. */
  checkName(peer: PeerCertificate): Error | undefined {
    const check = this.#checkIdentity;
    try {
      const objection = check(this.#serverName, peer);
      return objection ? identityRefused(objection) : undefined;
    } catch (thrown) {
      return identityRefused(thrown);
    }
  }

  /** Calls back when the handshake is over, with the reason if the socket must not be used. */
  checkSocket(socket: Socket, isFromOurPool: boolean, done: (refusal?: Error) => void): void {
    if (this.#acceptedSockets.has(socket)) return done();
    if (!(socket instanceof TLSSocket)) return done(withoutTls());

    const decide = (): void => {
      const refusal = this.#faultOf(socket, isFromOurPool);
      // Destroying it with an error makes the agent forget the connection's TLS session too.
      if (refusal) socket.destroy(refusal);
      else this.#acceptedSockets.add(socket);
      done(refusal);
    };
    const isHandshakeOver = socket.authorized || Boolean(socket.authorizationError);
    if (isHandshakeOver) decide();
    else socket.once('secureConnect', decide);
  }

  #faultOf(socket: TLSSocket, isFromOurPool: boolean): Error | undefined {
    if (!this.options.rejectUnauthorized) return undefined;
    if (!socket.authorized) return tlsError(String(socket.authorizationError));
    return isFromOurPool ? undefined : foreignSocketFault(socket, this);
  }
}

function withoutTls(): AuthMinderError {
  return new AuthMinderError(
    'unavailable',
    'AuthMinder is unavailable: an agent, or a tool that patches https.request, gave us a ' +
      'connection without TLS. We could not verify the server, so nothing was sent.',
  );
}
