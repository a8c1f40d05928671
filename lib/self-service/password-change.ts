import type { Request } from 'express';
import type { CredentialResponse } from '../authminder/types';
import { checkOptions } from '../common/options';
import { guardsOf } from '../guards/guards';
import { Turn } from '../guards/turn';
import { LOGIN_FOR_ROUTES, type LoginResult } from '../web/login-for-routes';
import { announceOutcome } from '../web/outcome-header';
import { badRequestUnless } from './shared/body';
import {
  NEW_PASSWORD_RULES,
  readNewPassword,
  type NewPasswordOptions,
} from './shared/new-password';
import { loginsEnded, Refusal } from './shared/refusal';
import { createRoute, type SelfServiceRoute } from './shared/route';
import { type ChangeResult, resultOf, setNewPassword } from './shared/set-password';

/** The strategy's options and its `verify` hold here as in a login. */
export type PasswordChangeOptions<Req = Request> = NewPasswordOptions<Req>;

/** With this purpose, a challenge that was signed for a login cannot change a password, nor the reverse. */
const PURPOSE = 'passport-arcotid:password-change';

/** The owner's recovery must still win if it waits behind a thief's change, so its proofs stay good. */
const ENDS = { logins: true, proofs: false };

/** Middleware that sets a new password for whoever proves the current one, and renews if it is due. */
export function passwordChange<Req extends object = Request>(
  options: PasswordChangeOptions<Req>,
): SelfServiceRoute<Req> {
  checkOptions(options, NEW_PASSWORD_RULES);
  const login = options.strategy[LOGIN_FOR_ROUTES];
  const parts = login.parts();
  const { logins } = guardsOf(parts, 'passwordChange');
  if (!parts.bindChallenge) {
    throw new TypeError('passwordChange needs a strategy with "bindChallenge".');
  }
  const loginOptions = { ...options, purpose: PURPOSE };

  return createRoute(options, 'change_password', async (request) => {
    if (!request.hasAny('signedChallenge', 'password')) {
      request.noteAction('challenge');
      return { body: await login.issueForPasswordChange(request.req, loginOptions) };
    }

    badRequestUnless(request.hasAny('signedChallenge'), '"signedChallenge" is missing.');
    request.noteClaimedNames();
    const arcotIDInput = await readNewPassword(request, options).catch((error: unknown) => {
      // A browser sends a POST again if its connection drops. `checkPassword` may throw just because
      // the earlier POST has succeeded, and has ended the session.
      if (!(error instanceof Refusal)) announceOutcome(request.req, 'unknown');
      throw error;
    });
    const { verdict, profile, call } = await login.checkForPasswordChange(
      request.req,
      request.body,
      loginOptions,
    );
    // Without `call`, the login has refused before it asked AuthMinder.
    if (!call) throw refusalOf(request.req, verdict);

    // The change carries the same organization and transaction ID as the verification.
    return request.callAuthMinderWith(call, async (calling) => {
      request.noteClaimedNames(call.orgName);
      if (profile) request.noteUser(profile);
      if (verdict.kind === 'failure' || !profile) throw refusalOf(request.req, verdict);

      // Only a reissue is known to renew an ArcotID that expires soon, or is in its grace period.
      const isDue = profile.expiry !== undefined;
      const action = isDue ? 'renew' : 'change_password';
      request.noteAction(action);
      const user = await request.checkAllowed(profile);
      const method = isDue ? 'reissueCredential' : 'resetCredential';
      const change = (turn: Turn): Promise<CredentialResponse> =>
        turn.change(() => calling.client[method]({ ...call, ...user, arcotIDInput }));
      const turn = new Turn(logins, user, { ends: ENDS, loginStamp: profile.loginStamp });
      const send = (): Promise<ChangeResult> => resultOf(turn.run(change), user);
      return setNewPassword(calling, options, { action, user, send });
    });
  });
}

function refusalOf(req: object, verdict: LoginResult['verdict']): Refusal {
  const because = verdict.kind === 'failure' ? verdict.refusedBecause : undefined;
  if (because === 'malformed') {
    return new Refusal('bad_request', {
      because,
      message: '"signedChallenge" is not well-formed.',
    });
  }
  if (because === 'logins_ended') return loginsEnded();
  // A repeated POST gets these two refusals if the earlier one has succeeded. The body is that of every
  // refusal. The header says nothing of the account, and keeps the page from blaming the password.
  if (because === 'unknown_challenge' || because === 'session_ended') {
    announceOutcome(req, 'unknown');
  }
  return new Refusal('rejected', { because });
}
