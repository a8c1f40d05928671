import { type ClientOptions, clientSettings } from './options';
import { readAuthResponse, readChallenge } from './replies';
import { Service } from './service';
import type {
  AuthResponse,
  CallRequest,
  ChallengeResponse,
  VerifySignedChallengeRequest,
} from './types';

/**
 * AuthMinder's authentication service. A method resolves only when the server said yes. Otherwise
 * it rejects with an `AuthMinderError`, or with a `TypeError` for a request that cannot be sent.
 */
export class AuthMinderClient {
  // Truly private, so that printing a client shows no key or credential.
  readonly #service: Service;

  constructor(options: ClientOptions) {
    this.#service = new Service(clientSettings(options));
  }

  getChallenge(request: CallRequest = {}): Promise<ChallengeResponse> {
    return this.#service.call('GetArcotIDChallenge', request, readChallenge);
  }

  /** Says who signed, not for which browser or how often. The strategy checks those. */
  verifySignedChallenge(request: VerifySignedChallengeRequest): Promise<AuthResponse> {
    return this.#service.call('VerifyArcotIDSignedChallenge', request, readAuthResponse);
  }

  /** Closes the connections. Calls in flight, and later ones, reject as `unavailable`. */
  close(): Promise<void> {
    this.#service.close();
    return Promise.resolve();
  }
}
