import { check } from '../common/options';
import { OTP_KIND, OTP_OPERATIONS } from './messages/operations';
import {
  readArcotID,
  readAuthResponse,
  readAuthTokenResponse,
  readChallenge,
  readCredentials,
  readQnAConfiguration,
  readQuestions,
} from './messages/replies';
import { type ClientOptions, clientSettings, DEFAULTS } from './options';
import { CallRunner } from './call-runner';
import type {
  ArcotIDResponse,
  AuthResponse,
  AuthTokenResponse,
  CallRequest,
  ChallengeResponse,
  CredentialRequest,
  CredentialResponse,
  QnAConfigurationRequest,
  QnAConfigurationResponse,
  QuestionsRequest,
  QuestionsResponse,
  UserRequest,
  VerifyAnswersRequest,
  VerifyAuthTokenRequest,
  VerifyOtpRequest,
  VerifySignedChallengeRequest,
} from './types';

const timeouts = new WeakMap<object, number>();

/** How long a call of that client can take. For an application's stand-in, we assume the default. */
export function timeoutOf(client: object): number {
  return timeouts.get(client) ?? DEFAULTS.timeout;
}

/**
 * AuthMinder's authentication and issuance services. A method resolves only when the server said
 * yes. Otherwise it rejects with an `AuthMinderError`, or with a `TypeError` for a request that
 * cannot be sent. The issuance service asks for no proof at all: its callers are the only guard.
 */
export class AuthMinderClient {
  // A #private field, so that printing a client shows no key or credential.
  readonly #runner: CallRunner;

  constructor(options: ClientOptions) {
    const settings = clientSettings(options);
    this.#runner = new CallRunner(settings);
    timeouts.set(this, settings.timeout);
  }

  getChallenge(request: CallRequest = {}): Promise<ChallengeResponse> {
    return this.#runner.call('GetArcotIDChallenge', request, readChallenge);
  }

  /** Says who signed, not for which browser or how often. The strategy checks those. */
  verifySignedChallenge(request: VerifySignedChallengeRequest): Promise<AuthResponse> {
    return this.#runner.call('VerifyArcotIDSignedChallenge', request, readAuthResponse);
  }

  /** The server asks for no proof here: authenticate the user first, as `roaming` does. */
  getArcotID(request: UserRequest): Promise<ArcotIDResponse> {
    return this.#runner.call('GetArcotID', request, readArcotID);
  }

  getQuestions(request: QuestionsRequest): Promise<QuestionsResponse> {
    return this.#runner.call('GetQuestions', request, readQuestions);
  }

  /** Takes no user name: the reply says whose answers they were. */
  verifyAnswers(request: VerifyAnswersRequest): Promise<AuthResponse> {
    return this.#runner.call('VerifyAnswers', request, readAuthResponse);
  }

  async verifyOtp({ kind = 'otp', ...request }: VerifyOtpRequest): Promise<AuthResponse> {
    check('kind', kind, OTP_KIND);
    return this.#runner.call(OTP_OPERATIONS[kind], request, readAuthResponse);
  }

  /** Does not say which credential earned the token: one from `verifyAnswers` passes too. */
  verifyAuthToken(request: VerifyAuthTokenRequest): Promise<AuthTokenResponse> {
    return this.#runner.call('VerifyAuthToken', request, readAuthTokenResponse);
  }

  /** Refused if the user has that kind already, except that a one-time password can be made anew. */
  createCredential(request: CredentialRequest): Promise<CredentialResponse> {
    return this.#runner.call('CreateCredential', request, readCredentials);
  }

  /** Sets a new password, which makes a new ArcotID. */
  resetCredential(request: CredentialRequest): Promise<CredentialResponse> {
    return this.#runner.call('ResetCredential', request, readCredentials);
  }

  /** Renews a credential. It needs a password too, and voids the old ArcotID. */
  reissueCredential(request: CredentialRequest): Promise<CredentialResponse> {
    return this.#runner.call('ReissueCredential', request, readCredentials);
  }

  /** Gives the details of the named kinds, which the user must have, or else of all that they have. */
  fetchCredential(request: CredentialRequest): Promise<CredentialResponse> {
    return this.#runner.call('FetchCredential', request, readCredentials);
  }

  /** Makes a locked credential active, and also one that an administrator has disabled. */
  enableCredential(request: CredentialRequest): Promise<CredentialResponse> {
    return this.#runner.call('EnableCredential', request, readCredentials);
  }

  /** Stops a credential from working until it is enabled. */
  disableCredential(request: CredentialRequest): Promise<CredentialResponse> {
    return this.#runner.call('DisableCredential', request, readCredentials);
  }

  fetchQnAConfiguration(request: QnAConfigurationRequest = {}): Promise<QnAConfigurationResponse> {
    return this.#runner.call('FetchQnAConfiguration', request, readQnAConfiguration);
  }

  /** Closes the connections. Calls in flight, and later ones, reject as `unavailable`. */
  close(): Promise<void> {
    this.#runner.close();
    return Promise.resolve();
  }
}
