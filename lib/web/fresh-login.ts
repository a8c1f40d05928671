import type { AuthResponse } from '../authminder/types';
import type { CallOptions, CallValues } from './call-options';

/** The key under which a strategy lends its two requests to `passwordChange`. Not public API. */
export const FRESH_LOGIN = Symbol('freshLogin');

export type Purposeful<Req> = CallOptions<Req> & { purpose: string };

/** A whole login, `verify` included, that Passport does not hear of. */
export interface FreshLogin<Req> {
  /** Whether challenges are stored, which a purpose needs. */
  readonly isBound: boolean;
  issue(req: Req, route: Purposeful<Req>): Promise<object>;
  /** Gives the signer and what the verification carried, or the failure's HTTP status. */
  prove(
    req: Req,
    answer: unknown,
    route: Purposeful<Req>,
  ): Promise<{ profile: AuthResponse; call: CallValues } | number>;
}
