// Keys for what is counted or queued by user. Neither ever decides who a user is.
import { DEFAULT_ORG } from '../../authminder/messages/values';

export interface Names {
  userName: string;
  orgName?: string | undefined;
}

/** Case, and the characters that directories are known to ignore. */
function fold(name: string): string {
  const visible = name.replace(/[\p{DI}\p{Cf}\u1806\ufffc]/gu, '');
  return visible.toUpperCase().normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** The same for the spellings that a person would take for one name. */
export function spellingKey({ userName, orgName = DEFAULT_ORG }: Names): string {
  return `${fold(orgName)}\n${fold(userName)}`;
}

/** Coarser, without accents and spaces too, in case a server's reply only echoes the request. */
export function limitKey(user: Names): string {
  return spellingKey(user)
    .normalize('NFKD')
    .replace(/ |[\u0300-\u036f]/gu, '');
}
