import { check } from '../options';
import { OTP_KIND, OTP_OPERATIONS } from './messages/operations';
import {
  readArcotID,
  readAuthResponse,
  readAuthTokenResponse,
  readChallenge,
  readQuestions,
} from './messages/replies';
import { type ClientOptions, clientSettings } from './options';
import { Service } from './service';
import type {
  ArcotIDResponse,
  AuthResponse,
  AuthTokenResponse,
  CallRequest,
  ChallengeResponse,
  QuestionsRequest,
  QuestionsResponse,
  UserRequest,
  VerifyAnswersRequest,
  VerifyAuthTokenRequest,
  VerifyOtpRequest,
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

  /** The server asks for no proof here: authenticate the user first, as `roaming` does. */
  getArcotID(request: UserRequest): Promise<ArcotIDResponse> {
    return this.#service.call('GetArcotID', request, readArcotID);
  }

  getQuestions(request: QuestionsRequest): Promise<QuestionsResponse> {
    return this.#service.call('GetQuestions', request, readQuestions);
  }

  /** Takes no user name: the reply says whose answers they were. */
  verifyAnswers(request: VerifyAnswersRequest): Promise<AuthResponse> {
    return this.#service.call('VerifyAnswers', request, readAuthResponse);
  }

  async verifyOtp({ kind = 'otp', ...request }: VerifyOtpRequest): Promise<AuthResponse> {
    check('kind', kind, OTP_KIND);
    return this.#service.call(OTP_OPERATIONS[kind], request, readAuthResponse);
  }

  /** Does not say which credential earned the token: one from `verifyAnswers` passes too. */
  verifyAuthToken(request: VerifyAuthTokenRequest): Promise<AuthTokenResponse> {
    return this.#service.call('VerifyAuthToken', request, readAuthTokenResponse);
  }

  /** Closes the connections. Calls in flight, and later ones, reject as `unavailable`. */
  close(): Promise<void> {
    this.#service.close();
    return Promise.resolve();
  }
}
