// What the self-service routes use of a strategy. It is declared here, below both, so that neither
// has to import the other. None of it is public API.
import type { AuthResponse } from '../authminder/types';
import type { ChallengeStore } from '../challenges/store';
import type { UnderWay } from '../common/under-way';
import type { CodeLimit } from '../guards/code-limit';
import type { Logins } from '../guards/logins';
import type { CallOptions, CallValues } from './call-options';

/** The key of a strategy's `LoginForRoutes`. */
export const LOGIN_FOR_ROUTES = Symbol('loginForRoutes');

/** The clients of the strategies that have a `sharedState`. A route that gets only such a client loses its guards. */
export const clientsWithGuards = new WeakSet<object>();

type OptionsWithPurpose<Req> = CallOptions<Req> & { purpose: string };

/** Why we refused a login, where AuthMinder did not. */
export type LoginRefusalCause =
  | 'malformed'
  | 'unknown_challenge'
  | 'other_organization'
  | 'other_user'
  | 'session_ended'
  | 'logins_ended'
  | 'verify';

export interface LoginResult {
  verdict: { kind: 'success' } | { kind: 'failure'; refusedBecause?: LoginRefusalCause };
  /** What the verification carried, if one was sent. */
  call?: CallValues;
  /** AuthMinder's reply, if it named the signer. The login may have failed all the same. */
  profile?: AuthResponse & { loginStamp?: string };
}

/** What a strategy keeps in its `sharedState`, besides challenges. */
export interface Guards {
  logins: Logins;
  codeLimit: CodeLimit;
}

/** What a route takes over from its strategy. */
export interface StrategyParts<Req> {
  /** Absent if the strategy has `bindChallenge: false`. */
  store?: ChallengeStore;
  /** Absent without `sharedState`. */
  guards?: Guards;
  underWay: UnderWay;
  /** The strategy's options that a route uses unless it has its own. */
  defaults: CallOptions<Req>;
}

export interface LoginForRoutes<Req> {
  parts(): StrategyParts<Req>;
  issueChallenge(req: Req, route: OptionsWithPurpose<Req>): Promise<object>;
  /** Checks the body's `signedChallenge` as a login does, `verify` included, but does not change who is logged in. */
  checkSignedChallenge(
    req: Req,
    body: Record<string, unknown>,
    route: OptionsWithPurpose<Req>,
  ): Promise<LoginResult>;
}
