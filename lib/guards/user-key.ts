// The keys under which things are stored, counted or queued for a user. A key never decides who a user
// is: only AuthMinder's reply does. Two users with one key share a limit, and are logged out together.
import { createHash } from 'node:crypto';
import { DEFAULT_ORG } from '../authminder/messages/values';

export interface Names {
  userName: string;
  orgName?: string | undefined;
}

/** Removes differences of case, of spacing, and of the invisible characters that directories ignore. */
function normalize(name: string): string {
  const visible = name.replace(/[\p{DI}\p{Cf}\u1806\ufffc]/gu, '');
  return visible.toUpperCase().normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** The same for all the spellings that a person would take for one name. */
export function spellingKey({ userName, orgName = DEFAULT_ORG }: Names): string {
  return `${normalize(orgName)}\n${normalize(userName)}`;
}

/**
 * One key for all spellings of a user's name, for limits and searches. Never
 * use it to decide who someone is: two users can share it.
 *
 * It also ignores accents and spaces. A directory may ignore those while its reply repeats the
 * request's spelling, and a guesser would then get a fresh limit with each spelling.
 */
export function userKey(user: Names): string {
  return spellingKey(user)
    .normalize('NFKD')
    .replace(/ |[\u0300-\u036f]/gu, '');
}

/** `userKey` in a form that suits any database: short, in ASCII, and without the name in clear. */
export function recordIdOf(user: Names): string {
  return createHash('sha256').update(userKey(user)).digest('base64url');
}

/** The same for `spellingKey`. */
export function spellingIdOf(user: Names): string {
  return createHash('sha256').update(spellingKey(user)).digest('base64url');
}
