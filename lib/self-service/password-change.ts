import type { Request } from 'express';
import type { AuthMinderClient } from '../authminder/client';
import { isObject } from '../objects';
import { checkOptions, required, rule } from '../options';
import { FRESH_LOGIN, type FreshLogin } from '../web/fresh-login';
import { demand } from './body';
import { change, NEW_PASSWORD_RULES, newPassword, type NewPasswordOptions } from './new-password';
import { Refusal } from './refusal';
import { type Middleware, route } from './route';

export interface PasswordChangeOptions<Req = Request> extends NewPasswordOptions<Req> {
  /** Your `Strategy`. Its options and its `verify` hold here as in a login. */
  strategy: { client: AuthMinderClient; [FRESH_LOGIN]: FreshLogin<Req> };
}

const RULES = {
  ...NEW_PASSWORD_RULES,
  strategy: required(rule('a Strategy', (value) => isObject(value) && FRESH_LOGIN in value)),
};

/** So that no challenge signed for a login can change a password, nor the reverse. */
const PURPOSE = 'passport-arcotid:password-change';

/** Middleware that sets a new password for whoever proves the current one, and renews if it is due. */
export function passwordChange<Req extends object = Request>(
  options: PasswordChangeOptions<Req>,
): Middleware<Req> {
  checkOptions(options, RULES);
  const { client, [FRESH_LOGIN]: login } = options.strategy;
  if (!login.isBound) throw new TypeError('passwordChange needs a strategy with "bindChallenge".');
  const loginOptions = { ...options, purpose: PURPOSE };

  return route(options, 'change_password', async (step) => {
    if (!step.has('signedChallenge', 'password')) {
      step.action = 'challenge';
      return [200, await login.issue(step.req, loginOptions)];
    }

    demand(step.has('signedChallenge'));
    const arcotIDInput = await newPassword(step, options);
    const proven = await login.prove(step.req, step.field('signedChallenge'), loginOptions);
    if (typeof proven === 'string') throw new Refusal(proven);

    step.call = proven.call;
    const isDue = proven.profile.expiry !== undefined;
    if (isDue) step.action = 'renew';
    const user = await step.admit(proven.profile);
    return change(step, client, {
      method: isDue ? 'reissueCredential' : 'resetCredential',
      user,
      arcotIDInput,
    });
  });
}
