// Tells the user of a new password, by a message and on the account page.
import type { Request } from 'express';
import type { PasswordChanged, User } from 'passport-arcotid';
import { identityOf } from './records.mjs';
import type { Records, Send } from './types.mjs';

const CONFIRMED = {
  enrol: 'Your ArcotID has been created.',
  change_password: 'Your password was changed.',
  renew: 'Your ArcotID was renewed, with a new password.',
  recover: 'Your account was recovered, with a new password.',
};
const NEW_PASSWORD = 'Your new password is in force. Other devices must be set up again.';

/** What the account page says, once, after a change that AuthMinder has confirmed. */
export async function takeNews(user: User, records: Records): Promise<string | undefined> {
  const key = `news:${identityOf(user)}`;
  return (await records.get(key)) && records.set(key, '', 1);
}

type OnChange = (req: Request, change: PasswordChanged) => Promise<void>;

export function tellOfChanges(records: Records, send: Send | undefined): OnChange {
  return async (_req, { action, outcomeUnknown, ...user }) => {
    const isEnrolment = action === 'enrol';
    const doubt = isEnrolment
      ? 'Your ArcotID may have been created.'
      : 'Your password may have been changed.';
    const notice = outcomeUnknown ? doubt : CONFIRMED[action];
    const news = isEnrolment ? CONFIRMED.enrol : NEW_PASSWORD;
    try {
      await Promise.all([
        send?.({ ...user, text: `${notice} If that was not you, call us at once.` }),
        !outcomeUnknown && records.set(`news:${identityOf(user)}`, news, 60),
      ]);
    } catch {
      // The log names the customer, so that someone can still tell her.
      console.error(`For ${identityOf(user)}, this notice may be lost: ${notice}`);
    }
  };
}
