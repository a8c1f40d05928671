import { STATUS } from '../../authminder/messages/values';
import type { CredentialDetails } from '../../authminder/types';

const OPEN: unknown[] = [STATUS.active, STATUS.locked, STATUS.expired];

/**
 * Whether a user may renew a credential unaided. Never one that an administrator has disabled, for
 * good or for a while, nor one in a state that we do not know.
 */
export function isOpen({ status, disableStartTime, disableEndTime }: CredentialDetails): boolean {
  const [from, until] = [disableStartTime?.getTime(), disableEndTime?.getTime()];
  const isSuspended =
    (from ?? until) !== undefined && (from ?? 0) <= Date.now() && Date.now() <= (until ?? Infinity);
  return OPEN.includes(status) && !isSuspended;
}
