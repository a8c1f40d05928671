// Compares the names in a reply with those that were asked for. AuthMinder may change their case.
import type { User } from './types';

/**
 * Whether two names differ at most in case. They must match in lower case and in upper case, since
 * either test alone takes some different letters for one: "ı" and "i" both become "I".
 */
function sameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase() && one.toUpperCase() === other.toUpperCase();
}

export function belongsTo({ orgName }: Pick<User, 'orgName'>, wanted: string): boolean {
  return sameName(orgName, wanted);
}

export function isAbout(reply: User, asked: User): boolean {
  return sameName(reply.userName, asked.userName) && belongsTo(reply, asked.orgName);
}
