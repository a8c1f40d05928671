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
import { invitee } from './invitations.mjs';
import { loggedIn } from './security.mjs';
import type { Account, Config } from './types.mjs';
import { enrolPage, passwordPage, recoverPage } from './views/self-service.mjs';

export function selfService(strategy: Strategy, { orgName, sessionSecret, send }: Config): Router {
  const router = Router();
  const { client } = strategy;
  const sendOtp: SendOtp<Request> | undefined =
    send &&
    ((_req, { otp, ...user }) => send({ ...user, text: `Your code is ${otp}. Never share it.` }));
  const invited = (req: Request) => invitee(req.session.invitation, sessionSecret);

  router.post('/arcotid', roaming({ client, orgName, sendOtp }));

  // The token moves into the session, so that it does not stay in the address bar.
  router.get('/invitation/:token', (req, res) => {
    req.session.invitation = req.params.token;
    res.redirect('/enrol');
  });
  router.get('/enrol', (req, res) => res.send(enrolPage(req, invited(req)?.userName)));
  router.post('/enrol', enrolment({ client, orgName, user: invited, checkPassword }));

  const isOwn = (req: Request, user: User): boolean =>
    user.userName === req.user?.userName &&
    user.orgName === req.user.orgName &&
    endSessions(req, user);
  router.get('/password', loggedIn, (req, res) => res.send(passwordPage(req)));
  router.post('/password', loggedIn, passwordChange({ strategy, checkPassword, allow: isOwn }));

  // Questions alone are too easy to guess, so without a sender there is no recovery.
  if (sendOtp) {
    const proofs = ['otp', 'questions'] as const;
    router.get('/recover', (req, res) => res.send(recoverPage(req)));
    router.post(
      '/recover',
      recovery({ client, orgName, proofs, sendOtp, checkPassword, allow: endSessions }),
    );
  }
  return router;
}

function checkPassword(password: string): string | undefined {
  return password.length < 10 ? 'Please choose a password of at least 10 characters.' : undefined;
}

/** When each user's password last changed. With several instances, keep this in your database. */
const changedAt = new Map<string, number>();
const keyOf = ({ userName, orgName }: User): string => JSON.stringify([orgName, userName]);

/** Whoever knew the old password must not stay logged in. A 502 may be a change too. */
function endSessions({ res }: Request, user: User): true {
  res?.once('close', () => {
    if (res.statusCode === 200 || res.statusCode === 502) changedAt.set(keyOf(user), Date.now());
  });
  return true;
}

export function isOutdated(account: Account): boolean {
  return account.loggedInAt < (changedAt.get(keyOf(account)) ?? 0);
}
