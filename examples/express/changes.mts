// What goes with a new password: every login from before it ends, and the user is told.
import type { Request } from 'express';
import { type PasswordChanged, type User, userKey } from 'passport-arcotid';
import { identityOf } from './records.mjs';
import type { Account, Records, Send } from './types.mjs';

const CONFIRMED = {
  enrol: 'Your ArcotID has been created.',
  change_password: 'Your password was changed.',
  renew: 'Your ArcotID was renewed, with a new password.',
  recover: 'Your account was recovered, with a new password.',
};
const NEW_PASSWORD = 'Your new password is in force. Other devices must be set up again.';

/** The account that this request is logged in to, if it is that user's. */
export const ownAccount = (req: Request, user: User): Account | undefined =>
  req.user && identityOf(req.user) === identityOf(user) ? req.user : undefined;

export async function isOutdated(account: Account, records: Records): Promise<boolean> {
  // The second key is needed only if your records have times from a server that did not use `userKey`.
  const keys = [`changed:${userKey(account)}`, `changed:${identityOf(account)}`];
  const times = await Promise.all(keys.map((key) => records.get(key)));
  return times.some((changedAt) => account.loggedInAt < Number(changedAt ?? 0));
}

/** What the account page says, once, after a change that AuthMinder has confirmed. */
export async function takeNews(user: User, records: Records): Promise<string | undefined> {
  const key = `news:${identityOf(user)}`;
  return (await records.get(key)) && records.set(key, '', 1);
}

interface ChangeHooks {
  beforeChange(req: Request, user: PasswordChanged): Promise<void>;
  onChange(req: Request, change: PasswordChanged): Promise<void>;
}

export function changeHooks(records: Records, send: Send | undefined): ChangeHooks {
  return {
    // The logins end before the change is sent, since this process or Redis may be gone after it.
    async beforeChange(req, user) {
      if (user.action === 'enrol') return; // An old invitation must not serve to log its user out.
      const now = Date.now();
      const earlier = await records.set(`changed:${userKey(user)}`, String(now));
      // Keep this session logged in if AuthMinder refuses the change, unless another change has already
      // ended it. If the change is made, `onChange` ends this session too. If the process dies first, the
      // new time is never saved.
      const account = ownAccount(req, user);
      if (account && account.loggedInAt >= Number(earlier ?? 0)) account.loggedInAt = now;
    },

    async onChange(req, { action, outcomeUnknown, ...user }) {
      const account = ownAccount(req, user);
      if (account) account.loggedInAt = 0;
      const isEnrolment = action === 'enrol';
      const doubt = isEnrolment
        ? 'Your ArcotID may have been created.'
        : 'Your password may have been changed.';
      const notice = outcomeUnknown ? doubt : CONFIRMED[action];
      const news = isEnrolment ? CONFIRMED.enrol : NEW_PASSWORD;
      const tell = async (): Promise<unknown> =>
        send?.({ ...user, text: `${notice} If that was not you, call us at once.` });

      // Failures are only logged, because throwing would keep the new ArcotID from the customer.
      const log = (what: string) => (): void => console.error(`For ${identityOf(user)}, ${what}`);
      await Promise.all([
        tell().catch(log(`this notice may be lost: ${notice}`)),
        Promise.all([
          // This also ends a login that came while AuthMinder was at work.
          records.set(`changed:${userKey(user)}`, String(Date.now())),
          !outcomeUnknown && records.set(`news:${identityOf(user)}`, news, 60),
        ]).catch(log('a login that came during the change may live on.')),
      ]);
    },
  };
}
