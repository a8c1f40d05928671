// What we tell a user: her codes, and that her password is new.
import type { Request } from 'express';
import type { PasswordChanged, SendOtp } from 'passport-arcotid';
import { identityOf, userOf } from './account.mjs';
import { configOf } from './config.mjs';
import { closeInvitation } from './invitations.mjs';

export const sendCode: SendOtp = (req, { otp, action, userName, orgName }) => {
  const purpose = action === 'recover' ? 'sets a new password' : 'sets up a new device';
  const text = `Your code is ${otp}. It ${purpose} for your account. Never share it.`;
  return configOf(req).send?.({ userName, orgName, text });
};

export async function tellOfChange(req: Request, change: PasswordChanged): Promise<void> {
  const { send, records } = configOf(req);
  const { userName, orgName, action, outcomeUnknown } = change;
  const isEnrolment = action === 'enrol';
  const verb = outcomeUnknown ? 'may have been' : 'has been';
  const news = isEnrolment
    ? `Your ArcotID ${verb} created.`
    : `Your password ${verb} changed. Other devices must be set up again.`;
  try {
    await Promise.all([
      records.set(`news:${identityOf(change)}`, news),
      isEnrolment && !outcomeUnknown && closeInvitation(req),
      send?.({ userName, orgName, text: `${news} If that was not you, call us at once.` }),
    ]);
  } catch {
    // The log names the customer, so that someone can still tell her.
    console.error(`For ${identityOf(change)}, this notice may be lost: ${news}`);
  }
}

/** What the account page says, once, after a change. */
export function takeNews(req: Request): Promise<string | null> {
  return configOf(req).records.take(`news:${identityOf(userOf(req))}`);
}
