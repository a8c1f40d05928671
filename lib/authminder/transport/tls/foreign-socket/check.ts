// A foreign socket is one that the application's agent, or a patch of `https.request`, has made. Node
// has verified it, but perhaps with other options than ours. So we check again what can still be
// checked: the TLS version, the chain and the name. docs/security.md lists what cannot.
import type { X509Certificate } from 'node:crypto';
import type { ConnectionOptions, PeerCertificate, TLSSocket } from 'node:tls';
import { AuthMinderError } from '../../../errors';
import { tlsError } from '../../network-errors';
import { chainFault } from './chain';
import { serverCertificatesOf } from './server-certificates';

export interface Requirements {
  options: ConnectionOptions;
  authorities?: X509Certificate[];
  checkName(peer: PeerCertificate): Error | undefined;
}

/** Not a final refusal: the endpoint asks for a new connection with a full handshake. */
export const CERTIFICATE_UNSEEN = new Error('We have not seen the certificate of this connection.');

/** The reason why the socket must not be used, if there is one. */
export function foreignSocketFault(socket: TLSSocket, wanted: Requirements): Error | undefined {
  const server = serverCertificatesOf(socket);
  if (!server) return CERTIFICATE_UNSEEN;

  // The versions' names, from "TLSv1" to "TLSv1.3", sort as text.
  const { minVersion = 'TLSv1', maxVersion = 'TLSv9', allowPartialTrustChain } = wanted.options;
  const version = socket.getProtocol() ?? '';
  if (version < minVersion || version > maxVersion) return tlsError('UNSUPPORTED_PROTOCOL');

  // The chain that Node has verified may lead to a CA of the agent's that is not in `tls.ca`.
  if (wanted.authorities) {
    const fault = chainFault(server.certificates, wanted.authorities, allowPartialTrustChain);
    if (fault) return tlsError(fault);
  }
  return wanted.checkName(server.peer);
}

/** The final refusal, if the new connection does not show the certificate either. */
export function certificateUnseen(): AuthMinderError {
  return new AuthMinderError(
    'unavailable',
    "AuthMinder is unavailable: we could not see its certificate on the agent's connection, so " +
      'nothing was sent. The agent must not call getPeerX509Certificate(), which can empty the ' +
      'certificate, nor resume a TLS session when it is asked not to.',
  );
}
