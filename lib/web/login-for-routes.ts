// What the self-service routes use of a strategy. It is declared here, below both, so that neither
// has to import the other. None of it is public API.
import type { AuthMinderClient } from '../authminder/client';
import type { AuthResponse } from '../authminder/types';
import type { UnderWay } from '../common/under-way';
import type { Guards } from '../guards/guards';
import type { CallOptions, CallValues } from './call-options';

/** The key of a strategy's `LoginForRoutes`. */
export const LOGIN_FOR_ROUTES = Symbol('loginForRoutes');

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

/** What a route takes over from its strategy. */
export interface StrategyParts<Req> {
  client: AuthMinderClient;
  /** For a call to AuthMinder, and for one to the session store. */
  timeout: number;
  bindChallenge: boolean;
  /** Absent without `sharedState`. */
  guards?: Guards;
  underWay: UnderWay;
  /** The strategy's options that a route uses unless it has its own. */
  defaults: CallOptions<Req>;
}

export interface LoginForRoutes<Req> {
  parts(): StrategyParts<Req>;
  issueForPasswordChange(req: Req, route: OptionsWithPurpose<Req>): Promise<object>;
  /** Checks the body's `signedChallenge` as a login does, `verify` included, but does not change who is logged in. */
  checkForPasswordChange(
    req: Req,
    body: Record<string, unknown>,
    route: OptionsWithPurpose<Req>,
  ): Promise<LoginResult>;
}
