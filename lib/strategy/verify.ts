import { types } from 'node:util';
import type { AuthResponse } from '../authminder/types';
import { asError } from '../web/as-error';
import { deny, refuse, type Verdict } from './outcome';

/** AuthMinder's whole reply. */
export type Profile = AuthResponse;

/** `req.authInfo`, unless `verify` gives its own: the reply without the user. */
export type AuthInfo = Omit<Profile, 'userName' | 'orgName'>;

export type VerifyDone = (
  error: unknown,
  user?: Express.User | false | null,
  info?: object | string,
) => void;

/** Either declare `done` and call it, or leave it out and return the user. */
export type Verify = (profile: Profile, done: VerifyDone) => unknown;
export type VerifyWithRequest<Req> = (req: Req, profile: Profile, done: VerifyDone) => unknown;

type AnyVerify = (...args: unknown[]) => unknown;
export type Admit<Req> = (req: Req, profile: Profile) => Promise<Verdict>;

/** Turns any form of `verify`, or none, into one function. */
export function admitWith<Req>(
  verify: Verify | VerifyWithRequest<Req> | undefined,
  passReq: boolean,
): Admit<Req> {
  return async (req, profile) => {
    const { userName, orgName, ...authInfo } = profile;
    if (!verify) return { kind: 'success', user: { userName, orgName }, info: authInfo };

    const { user, info } = await callVerify(
      verify as AnyVerify,
      passReq ? [req, profile] : [profile],
    );
    if (!user) return info ? deny(info) : refuse('rejected');
    return {
      kind: 'success',
      user: user as Express.User,
      info: typeof info === 'string' ? { message: info } : (info ?? authInfo),
    };
  };
}

function callVerify(
  verify: AnyVerify,
  args: unknown[],
): Promise<{ user: unknown; info?: object | string }> {
  // A promise settles once, so the first of `done`, the result and a throw is the one that counts.
  return new Promise((resolve, reject) => {
    const fail = (thrown: unknown): void => reject(asError(thrown));
    const done: VerifyDone = (error, user, info) => {
      if (error) fail(error);
      else resolve({ user, info });
    };

    const result = verify(...args, done);
    const declaresDone = verify.length > args.length;
    if (!declaresDone) {
      Promise.resolve(result).then((user) => resolve({ user }), fail);
    } else if (types.isPromise(result)) {
      // An async `verify` may reject in place of calling `done`. We listen only to a real promise:
      // a database's query object also has `then`, and calling that would run the query again.
      result.catch(fail);
    }
  });
}
