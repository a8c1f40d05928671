// Who is logged in, and what she may do.
import type { Request, RequestHandler } from 'express';
import type { Profile, User } from 'passport-arcotid';

/** What the session keeps of a login. `strategy.session()` needs the `loginStamp`. */
export interface Account extends Pick<Profile, 'userName' | 'orgName' | 'loginStamp' | 'expiry'> {
  validUntil?: string;
}

/** The strategy's `verify`. Load a user of your own here, or give `false` to refuse the login. */
export function toAccount(profile: Profile): Account {
  const { userName, orgName, loginStamp, expiry } = profile;
  const validUntil = profile.validityEndTime?.toLocaleDateString('en-GB', { dateStyle: 'medium' });
  return { userName, orgName, loginStamp, expiry, validUntil };
}

/** For a route behind `loggedIn`. */
export const userOf = (req: Request): Account => req.user as Account;

/** The package's `userKey` would not do for this, since it is the same for similar names. */
export const identityOf = ({ userName, orgName }: User): string =>
  JSON.stringify([orgName, userName]);

export const isOwnAccount = (req: Request, user: User): boolean =>
  identityOf(userOf(req)) === identityOf(user);

export const passwordHint = 'At least 10 characters. A few words work well.';

export function checkPassword(password: string): string | undefined {
  return password.length < 10 ? 'Please choose a password of at least 10 characters.' : undefined;
}

export const loggedIn: RequestHandler = (req, res, next) => {
  if (req.user) next();
  else if (req.method === 'POST') res.sendStatus(403);
  else if (req.path === '/') res.redirect('/login');
  else res.redirect(`/login?next=${encodeURIComponent(req.path)}`);
};

/** After the grace period only recovery works, so a user who is in it must renew now. */
export const renewFirst: RequestHandler = (req, res, next) => {
  if (userOf(req).expiry === 'grace') res.redirect('/password');
  else next();
};

export const logOut: RequestHandler = (req, res, next) => {
  req.session.destroy((error) => (error ? next(error) : res.redirect('/login')));
};
