import type { AuthResponse } from '../authminder/types';
import { isError } from '../common/as-error';
import { setHidden, withoutUndefined } from '../common/objects';
import { deny, refuse, type Verdict } from './outcome';
import { type AnyVerify, VerifyCaller } from './verify-caller';

/** AuthMinder's whole reply. Its `authToken` is not enumerable, so that it stays out of the session. */
export interface Profile extends AuthResponse {
  /** With `sharedState`. Keep it in your user, where `strategy.session()` looks for it. */
  loginStamp?: string;
}

/** `req.authInfo`, unless `verify` gives its own: the reply without the user. */
export type AuthInfo = Omit<Profile, 'userName' | 'orgName' | 'loginStamp'>;

export type VerifyDone = (
  error: unknown,
  user?: Express.User | false | null,
  info?: object | string,
) => void;

/** Either declare `done` and call it, or leave it out and return the user. */
export type Verify = (profile: Profile, done: VerifyDone) => unknown;
export type VerifyWithRequest<Req> = (req: Req, profile: Profile, done: VerifyDone) => unknown;

export type Admit<Req> = (req: Req, profile: Profile) => Promise<Verdict>;

/** Turns any form of `verify`, or none, into one function. */
export function admitWith<Req>(
  verify: Verify | VerifyWithRequest<Req> | undefined,
  passReq: boolean,
): Admit<Req> {
  const caller = verify && new VerifyCaller(verify as AnyVerify);
  return async (req, profile) => {
    const { userName, orgName, loginStamp, ...authInfo } = profile;
    if (!caller) {
      const user = withoutUndefined({ userName, orgName, loginStamp });
      return { kind: 'success', user, info: authInfo };
    }

    // `verify` gets a copy, since it may change it.
    const { authToken, ...copy } = profile;
    if (authToken !== undefined) setHidden(copy, 'authToken', authToken);
    const { user, info } = await caller.call(passReq ? [req, copy] : [copy]);
    if (isError(user)) throw user;
    // A query that finds no row gives an empty array, which is truthy.
    const isNobody = !user || (Array.isArray(user) && user.length === 0);
    if (isNobody) return info ? deny(info) : refuse('rejected', 'verify');
    return {
      kind: 'success',
      user: user as Express.User,
      info: typeof info === 'string' ? { message: info } : (info ?? authInfo),
    };
  };
}
