import type { AuthResponse } from '../authminder/types';
import type { CallOptions, CallValues } from './call-options';

/** The key under which a strategy lends its two requests to `passwordChange`. Not public API. */
export const FRESH_LOGIN = Symbol('freshLogin');

type Purposeful<Req> = CallOptions<Req> & { purpose: string };

/** The signer and what the verification carried, or why there is none. */
export type Proven = { profile: AuthResponse; call: CallValues } | 'bad_request' | 'rejected';

/** A whole login, `verify` included, that Passport does not hear of. */
export interface FreshLogin<Req> {
  /** Whether challenges are stored, which a purpose needs. */
  readonly isBound: boolean;
  issue(req: Req, route: Purposeful<Req>): Promise<object>;
  prove(req: Req, answer: unknown, route: Purposeful<Req>): Promise<Proven>;
}
