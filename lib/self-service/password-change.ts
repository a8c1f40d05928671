import type { Request } from 'express';
import { checkOptions, required } from '../common/options';
import { FRESH_LOGIN } from '../web/login-for-routes';
import { demand } from './shared/body';
import {
  change,
  NEW_PASSWORD_RULES,
  newPassword,
  type NewPasswordOptions,
} from './shared/new-password';
import { Refusal } from './shared/refusal';
import { route, type SelfServiceRoute } from './shared/route';
import { sourceOf, STRATEGY, type StrategyLike } from './shared/strategy-or-client';

export interface PasswordChangeOptions<Req = Request> extends NewPasswordOptions<Req> {
  /** Your `Strategy`. Its options and its `verify` hold here as in a login. */
  strategy: StrategyLike<Req>;
}

const RULES = { ...NEW_PASSWORD_RULES, strategy: required(STRATEGY) };

/** So that no challenge signed for a login can change a password, nor the reverse. */
const PURPOSE = 'passport-arcotid:password-change';

/** Middleware that sets a new password for whoever proves the current one, and renews if it is due. */
export function passwordChange<Req extends object = Request>(
  options: PasswordChangeOptions<Req>,
): SelfServiceRoute<Req> {
  checkOptions(options, RULES);
  const source = sourceOf(options, 'passwordChange');
  const login = options.strategy[FRESH_LOGIN];
  const loginOptions = { ...options, purpose: PURPOSE };

  return route(source, options, 'change_password', async (step) => {
    if (!step.has('signedChallenge', 'password')) {
      step.action = 'challenge';
      return [200, await login.issue(step.req, loginOptions)];
    }

    demand(step.has('signedChallenge'), '"signedChallenge" is missing.');
    const arcotIDInput = await newPassword(step, options);
    const proven = await login.prove(step.req, step.field('signedChallenge'), loginOptions);
    const { profile, status } = proven;
    step.call = proven.call;
    demand(status !== 400, '"signedChallenge" is not well-formed.');
    if (profile) step.named(profile);
    if (!profile || status !== 200) throw new Refusal('rejected');

    const isDue = profile.expiry !== undefined;
    if (isDue) step.action = 'renew';
    const user = await step.admit(profile);
    return change(step, options, {
      method: isDue ? 'reissueCredential' : 'resetCredential',
      user,
      arcotIDInput,
    });
  });
}
