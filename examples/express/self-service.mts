// Setting up a device, enrolment, changing a password and recovering from a forgotten one.
import { type Request, Router } from 'express';
import {
  type CodeRequest,
  enrolment,
  passwordChange,
  recovery,
  roaming,
  type Strategy,
} from 'passport-arcotid';
import { changeHooks, ownAccount } from './changes.mjs';
import { invitee } from './invitations.mjs';
import { limitCodes } from './limits.mjs';
import { loggedIn } from './security.mjs';
import { serve } from './shutdown.mjs';
import type { Config, Records } from './types.mjs';
import { closedInvitationPage, enrolPage, passwordPage } from './views/self-service.mjs';

const CODE_PURPOSES = {
  download: 'It sets up a new device for your account.',
  recover: 'It sets a new password for your account.',
};

export function selfService(strategy: Strategy, config: Config, records: Records): Router {
  const { orgName, sessionSecret, send } = config;
  const limits = limitCodes(config);
  const codes = send && {
    allowCode: limits.allow,
    async sendOtp(req: Request, { otp, action, ...user }: CodeRequest & { otp: string }) {
      await send({
        ...user,
        text: `Your code is ${otp}. ${CODE_PURPOSES[action]} Never share it.`,
      });
      await limits.countSent(req, user);
    },
  };
  const passwords = { strategy, checkPassword, ...changeHooks(records, send) };

  const router = Router();
  router.post('/arcotid', serve(roaming({ strategy, ...codes })));

  // The token stays in the address, so that each form enrols the user whom it shows. /enrol has no
  // token, and so enrols nobody. Earlier versions of this example kept it in the session.
  const invited = (req: Request) => invitee(String(req.params.token), sessionSecret);
  router.get('/enrol', (req, res) => {
    if (req.session.invitation) res.redirect(`/invitation/${req.session.invitation}`);
    else res.send(closedInvitationPage(req, 'invalid'));
  });
  router.get('/invitation/:token', async (req, res) => {
    const user = invited(req);
    if (!user) return res.send(closedInvitationPage(req, 'invalid'));
    const isEnrolled = await strategy.client
      .fetchCredential({ ...user, orgName, arcotIDInput: {} })
      .catch((error) => (error.code === 'rejected' ? false : Promise.reject(error)));
    res.send(isEnrolled ? closedInvitationPage(req, 'used') : enrolPage(req, user.userName));
  });
  router.post(['/invitation/:token', '/enrol'], serve(enrolment({ ...passwords, user: invited })));

  router.get('/password', loggedIn, (req, res) => res.send(passwordPage(req)));
  router.post('/password', loggedIn, serve(passwordChange({ ...passwords, allow: ownAccount })));

  // Questions alone are too easy to guess, so without a sender there is no recovery.
  if (codes) {
    router.post(
      '/recover',
      serve(recovery({ ...passwords, ...codes, proofs: ['otp', 'questions'] })),
    );
  }
  return router;
}

function checkPassword(password: string): string | undefined {
  return password.length < 10 ? 'Please choose a password of at least 10 characters.' : undefined;
}
