// Setting up a device, enrolment, changing a password and recovering from a forgotten one.
import { type Request, Router } from 'express';
import {
  enrolment,
  passwordChange,
  recovery,
  roaming,
  type SendOtp,
  type Strategy,
  type User,
} from 'passport-arcotid';
import { tellOfChanges } from './changes.mjs';
import { invitee } from './invitations.mjs';
import { identityOf } from './records.mjs';
import { loggedIn } from './security.mjs';
import type { Config, Records } from './types.mjs';
import { closedInvitationPage, enrolPage, passwordPage } from './views/self-service.mjs';

const CODE_PURPOSES = {
  download: 'It sets up a new device for your account.',
  recover: 'It sets a new password for your account.',
};

export function selfService(strategy: Strategy, config: Config, records: Records): Router {
  const { orgName, sessionSecret, send } = config;
  const sendOtp: SendOtp | undefined =
    send &&
    ((_req, { otp, action, ...user }) =>
      send({ ...user, text: `Your code is ${otp}. ${CODE_PURPOSES[action]} Never share it.` }));
  const passwords = { strategy, checkPassword, onChange: tellOfChanges(records, send) };

  const router = Router();
  router.post('/arcotid', roaming({ strategy, sendOtp }));

  // The token stays in the address, so that each form enrols the user whom it shows.
  const invited = (req: Request) => invitee(String(req.params.token), sessionSecret);
  router.get('/invitation/:token', async (req, res) => {
    const user = invited(req);
    if (!user) return res.send(closedInvitationPage(req, 'invalid'));
    const isEnrolled = await strategy.client
      .fetchCredential({ ...user, orgName, arcotIDInput: {} })
      .catch((error) => (error.code === 'rejected' ? false : Promise.reject(error)));
    res.send(isEnrolled ? closedInvitationPage(req, 'used') : enrolPage(req, user.userName));
  });
  router.post('/invitation/:token', enrolment({ ...passwords, user: invited }));

  router.get('/password', loggedIn, (req, res) => res.send(passwordPage(req)));
  router.post('/password', loggedIn, passwordChange({ ...passwords, allow: isOwnAccount }));

  // Questions alone are too easy to guess, so without a sender there is no recovery.
  if (sendOtp) router.post('/recover', recovery({ ...passwords, sendOtp }));
  return router;
}

function isOwnAccount(req: Request, user: User): boolean {
  return req.user !== undefined && identityOf(req.user) === identityOf(user);
}

function checkPassword(password: string): string | undefined {
  return password.length < 10 ? 'Please choose a password of at least 10 characters.' : undefined;
}
