// Setting up a device, enrolment, changing a password and recovering from a forgotten one.
import { type Request, Router } from 'express';
import {
  type CodeRequest,
  enrolment,
  passwordChange,
  type PasswordChanged,
  recovery,
  roaming,
  type Strategy,
  type User,
} from 'passport-arcotid';
import { invitee } from './invitations.mjs';
import { limitCodes } from './limits.mjs';
import { userKey } from './records.mjs';
import { loggedIn } from './security.mjs';
import type { Account, Config, Records } from './types.mjs';
import { closedInvitationPage, enrolPage, passwordPage } from './views/self-service.mjs';

const CODE_PURPOSES = {
  download: 'It sets up a new device for your account.',
  recover: 'It sets a new password for your account.',
};
const CHANGES = {
  enrol: 'Your ArcotID was created.',
  change_password: 'Your password was changed.',
  renew: 'Your ArcotID was renewed, with a new password.',
  recover: 'Your account was recovered, with a new password.',
};

export function selfService(strategy: Strategy, config: Config, records: Records): Router {
  const { orgName, sessionSecret, send } = config;
  const codes = send && {
    allowCode: limitCodes(config),
    sendOtp: (_req: Request, { otp, action, ...user }: CodeRequest & { otp: string }) =>
      send({ ...user, text: `Your code is ${otp}. ${CODE_PURPOSES[action]} Never share it.` }),
  };

  /** Whoever knew the old password must not stay logged in, and the user must hear of it. */
  async function onChange(_req: Request, { action, ...user }: PasswordChanged): Promise<void> {
    const text = `${CHANGES[action]} If that was not you, call us at once.`;
    // A message that fails is logged. It must not make a change that is made look doubtful.
    const tell = async () => send?.({ ...user, text });
    await Promise.all([
      records.set(`changed:${userKey(user)}`, String(Date.now())),
      tell().catch(() => console.error('A notice of a new password could not be sent.')),
    ]);
  }
  const passwords = { strategy, checkPassword, onChange };

  const router = Router();
  router.post('/arcotid', roaming({ strategy, ...codes }));

  // The token moves into the session, so that it does not stay in the address bar.
  router.get('/invitation/:token', (req, res) => {
    const { token } = req.params;
    req.session.invitation = invitee(token, sessionSecret) && token;
    res.redirect('/enrol');
  });
  const invited = (req: Request) => invitee(req.session.invitation, sessionSecret);
  router.get('/enrol', async (req, res) => {
    const user = invited(req);
    if (!user) return res.send(closedInvitationPage(req, 'invalid'));
    const isEnrolled = await strategy.client
      .fetchCredential({ ...user, orgName, arcotIDInput: {} })
      .catch((error) => (error.code === 'rejected' ? false : Promise.reject(error)));
    res.send(isEnrolled ? closedInvitationPage(req, 'used') : enrolPage(req, user.userName));
  });
  router.post('/enrol', enrolment({ ...passwords, user: invited }));

  const isOwn = (req: Request, user: User) => req.user && userKey(user) === userKey(req.user);
  router.get('/password', loggedIn, (req, res) => res.send(passwordPage(req)));
  router.post('/password', loggedIn, passwordChange({ ...passwords, allow: isOwn }));

  // Questions alone are too easy to guess, so without a sender there is no recovery.
  if (codes) {
    router.post('/recover', recovery({ ...passwords, ...codes, proofs: ['otp', 'questions'] }));
  }
  return router;
}

function checkPassword(password: string): string | undefined {
  return password.length < 10 ? 'Please choose a password of at least 10 characters.' : undefined;
}

export async function isOutdated(account: Account, records: Records): Promise<boolean> {
  return account.loggedInAt < Number((await records.get(`changed:${userKey(account)}`)) ?? 0);
}
