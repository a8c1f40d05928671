import { field } from '../adapters/request-body';

/** Whom a login or a proof was said to be for. Nobody has verified it, and it decides nothing. */
export interface ClaimedNames {
  claimedUserName?: string;
  claimedOrgName?: string;
}

const MAX_LENGTH = 256;
/** Characters that could start a new line in a log, or reverse the text after them. */
const UNFIT_FOR_LOGS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\p{Cs}]/gu;

/** The names that the route demands, or else those in the request's body. */
export function claimedNames(
  body: Record<string, unknown>,
  demanded: { userName?: string | undefined; orgName?: string | undefined },
): ClaimedNames {
  const claimedUserName = fitForLogs(demanded.userName ?? field(body, 'userName'));
  const claimedOrgName = fitForLogs(demanded.orgName ?? field(body, 'orgName'));
  return claimedUserName ? { claimedUserName, claimedOrgName } : {};
}

function fitForLogs(name: unknown): string | undefined {
  if (typeof name !== 'string') return undefined;
  // The cut comes first, since it can leave half of a surrogate pair, which is then removed too.
  return name.slice(0, MAX_LENGTH).replace(UNFIT_FOR_LOGS, '').trim() || undefined;
}
