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
import { chainFault } from './foreign-socket/chain';
import { identityRefused, networkError } from '../network-errors';
import { type Certificate, certificatesIn } from './pem';
import { presentedOn } from './foreign-socket/server-certificates';

/** The socket resumed a session that someone else began. A full handshake may still pass. */
export const NEVER_JUDGED = new Error('We have not seen the certificate of this TLS session.');

/**
 * The one place that decides whether a connection to an https endpoint may be used: exactly when
 * Node would accept it, given `tls`. For a socket of our own pool, Node has been given that. Any
 * other is looked at again, since an agent or a patch of `https.request` can drop what we pass.
 */
export class Trust {
  /** For each request, so that they reach whichever agent ends up making the connection. */
  readonly options: ConnectionOptions;
  readonly checkName: (peer: PeerCertificate) => Error | undefined;
  /** Whether the application checks names with a function of its own. */
  readonly hasOwnCheck: boolean;
  readonly #authorities?: Certificate[];
  readonly #verified = new WeakSet<Socket>();

  constructor(host: string, tls: ConnectionOptions = {}, agent?: Agent) {
    const agents = (agent as { options?: ConnectionOptions } | undefined)?.options ?? {};
    // The application's agent speaks where `tls` is silent.
    const all = { ...withoutUndefined(agents), ...withoutUndefined(tls) };
    const { servername, checkServerIdentity: check = checkServerIdentity } = all;
    const name = servername || host;

    this.hasOwnCheck = check !== checkServerIdentity;
    this.checkName = (peer) => {
      try {
        const objection: unknown = check(name, peer);
        return objection ? identityRefused(objection) : undefined;
      } catch (thrown) {
        return identityRefused(thrown);
      }
    };
    this.#authorities = tls.ca ? [tls.ca].flat().flatMap(certificatesIn) : undefined;
    this.options = {
      ...tls,
      // Spelt out, so that NODE_TLS_REJECT_UNAUTHORIZED=0, set for some other library, has no say.
      rejectUnauthorized: all.rejectUnauthorized !== false,
      // Node would let the agent's CAs replace ours, but not a context that is ready.
      ...(tls.ca && agents.ca && { secureContext: tls.secureContext ?? createSecureContext(all) }),
      // In a tunnel, https-proxy-agent would have an IP address checked against the proxy's name.
      ...((isIP(name) || tls.checkServerIdentity) && {
        checkServerIdentity: (_, peer) => this.checkName(peer),
      }),
    };
  }

  /** Calls back when the handshake is over, with the reason if the socket must not be used. */
  judge(socket: Socket, isOurs: boolean, then: (refusal?: Error) => void): void {
    if (this.#verified.has(socket)) return then();
    if (!(socket instanceof TLSSocket)) return then(withoutTls());

    const decide = (): void => {
      const refusal = this.options.rejectUnauthorized ? this.#faultOf(socket, isOurs) : undefined;
      // With the error, so that the agent forgets the connection's TLS session too.
      if (refusal) socket.destroy(refusal);
      else this.#verified.add(socket);
      then(refusal);
    };
    // Node sets one of the two at the end of the handshake.
    if (socket.authorized || (socket.authorizationError as unknown)) decide();
    else socket.once('secureConnect', decide);
  }

  #faultOf(socket: TLSSocket, isOurs: boolean): Error | undefined {
    if (!socket.authorized) return untrusted(String(socket.authorizationError));
    if (isOurs) return undefined;

    const presented = presentedOn(socket);
    if (!presented) return NEVER_JUDGED;
    const { minVersion = '', maxVersion = '~', allowPartialTrustChain } = this.options;
    const protocol = socket.getProtocol() ?? '';
    if (protocol < minVersion || protocol > maxVersion) return untrusted('UNSUPPORTED_PROTOCOL');

    // Node has verified a chain, but perhaps to a CA of the agent's that is not one of ours.
    const fault =
      this.#authorities &&
      chainFault(presented.certificates, this.#authorities, allowPartialTrustChain);
    return fault ? untrusted(fault) : this.checkName(presented.peer);
  }
}

/** In the words that Node's own error of that code would get. */
function untrusted(code: string): AuthMinderError {
  return networkError(Object.assign(new Error(code), { code }));
}

export function certificateUnseen(): AuthMinderError {
  return new AuthMinderError(
    'unavailable',
    "AuthMinder is unavailable: we could not see its certificate on the agent's connection, so " +
      'nothing was sent. The agent must not call getPeerX509Certificate(), which empties the ' +
      'certificate before Node 24, nor resume a TLS session when it is asked not to.',
  );
}

function withoutTls(): AuthMinderError {
  return new AuthMinderError(
    'unavailable',
    'AuthMinder is unavailable: an agent, or a tool that patches https.request, gave us a ' +
      'connection without TLS that we could verify, so nothing was sent.',
  );
}
