// All the set-up of passport-arcotid: the strategy, the session, the four routes and the step-up.
import type { Express as App, Request } from 'express';
import { Passport } from 'passport';
import { enrolment, passwordChange, recovery, roaming, Strategy } from 'passport-arcotid';
import { checkPassword, isOwnAccount, loggedIn, toAccount } from './account.mjs';
import { loadBill, payBill, refuseIfPaid } from './bills.mjs';
import type { Config } from './config.mjs';
import { invitee } from './invitations.mjs';
import { sendCode, tellOfChange } from './messages.mjs';
import { sessions } from './security.mjs';

export function addArcotID(app: App, config: Config): Strategy {
  const { endpoint, tls, orgName, sharedState } = config;
  const strategy = new Strategy({ endpoint, tls, orgName, sharedState }, toAccount);
  const passport = new Passport();
  passport.use(strategy);
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user: Express.User, done) => done(null, user));

  app.use(sessions(config), passport.session(), strategy.session());
  app.post('/login', passport.authenticate('arcotid'), (_req, res) => res.json({}));

  const sendOtp = config.send && sendCode;
  const passwords = { strategy, checkPassword, onChange: tellOfChange };
  app.post('/arcotid', roaming({ strategy, sendOtp }));
  app.post('/invitation/:token', enrolment({ ...passwords, user: invitee }));
  app.post('/password', loggedIn, passwordChange({ ...passwords, allow: isOwnAccount }));
  // Questions alone are too easy to guess, so without a sender there is no recovery.
  if (sendOtp) app.post('/recover', recovery({ ...passwords, sendOtp }));

  // A step-up: the challenge is good only for this bill, as it stands in our own records.
  const purpose = (req: Request): string => `pay ${JSON.stringify(req.res?.locals.bill)}`;
  const confirm = passport.authenticate('arcotid', { session: false, purpose });
  app.post('/bills/:id', loggedIn, loadBill, refuseIfPaid, confirm, payBill);

  return strategy;
}
