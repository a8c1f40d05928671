import { STATUS } from '../../authminder/messages/values';
import type { CredentialDetails } from '../../authminder/types';

const REPLACEABLE: unknown[] = [STATUS.active, STATUS.locked, STATUS.expired];
/** By their numbers. */
const STATUS_NAMES = ['unknown', 'active', 'locked', 'disabled', 'deleted', 'expired'];

/**
 * Whether a user may replace this credential without an administrator. Replacing one may revive it,
 * so she may not if it is disabled, for good or for a period, or has a status that we do not know.
 */
export function userMayReplace(credential: CredentialDetails): boolean {
  return REPLACEABLE.includes(credential.status) && !isInDisabledPeriod(credential);
}

export function exists<T extends CredentialDetails>(credential: T | undefined): credential is T {
  return credential !== undefined && credential.status !== STATUS.deleted;
}

export function nameOfStatus(credential: CredentialDetails | undefined): string {
  if (!credential) return 'none';
  if (isInDisabledPeriod(credential)) return 'disabled';
  const { status = 0 } = credential;
  return STATUS_NAMES[status] ?? `status ${status}`;
}

/** A period may lack its start or its end. */
function isInDisabledPeriod({ disableStartTime, disableEndTime }: CredentialDetails): boolean {
  if (!disableStartTime && !disableEndTime) return false;
  const [from, until] = [disableStartTime?.getTime() ?? 0, disableEndTime?.getTime() ?? Infinity];
  return from <= Date.now() && Date.now() <= until;
}
