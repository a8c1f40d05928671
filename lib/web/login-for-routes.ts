import type { AuthResponse } from '../authminder/types';
import type { ChallengeStore } from '../challenges/store';
import type { CallOptions, CallValues } from './call-options';

/** The key under which a strategy lends itself to the self-service routes. Not public API. */
export const FRESH_LOGIN = Symbol('freshLogin');

type Purposeful<Req> = CallOptions<Req> & { purpose: string };

export interface Proven {
  /** 200 if the login has passed, and otherwise the status of its failure. */
  status: number;
  /** The signer, if AuthMinder named one. */
  profile?: AuthResponse;
  /** What the verification carried. */
  call: CallValues;
}

export interface FreshLogin<Req> {
  /** Absent when challenges are not bound. */
  store(): ChallengeStore | undefined;
  /** What a route takes over, unless it has its own. */
  defaults(): CallOptions<Req>;
  // A whole login, `verify` included, that Passport does not hear of.
  issue(req: Req, route: Purposeful<Req>): Promise<object>;
  prove(req: Req, answer: unknown, route: Purposeful<Req>): Promise<Proven>;
}
