import { EXACT_NAME, FILLED_TEXT } from '../authminder/messages/values';
import type { User } from '../authminder/types';
import { checkOptions, required, STRING } from '../common/options';
import type { Names } from './user-key';

/** `loginStamp` is known so that `req.user` can be given as it is. */
const RULES = { userName: required(FILLED_TEXT), orgName: EXACT_NAME, loginStamp: STRING };

/**
 * The user whom an application names outside a request. The organization is never guessed: the call would
 * succeed for a namesake in another one, and leave this user as she is.
 */
export function namedUser(user: Names, { defaults }: { defaults: { orgName?: unknown } }): User {
  checkOptions(user, RULES, 'user');
  const { userName, orgName = defaults.orgName } = user;
  if (typeof orgName === 'string') return { userName, orgName };
  throw new TypeError(`"user.orgName" is needed, unless the strategy's "orgName" is a text.`);
}
