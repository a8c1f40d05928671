import { ArcotIDError } from '../../browser';
import type { Task } from './tasks';

/** Whether the route refused a proof or a name, as opposed to anything else that can go wrong. */
export function isRefusal(error: unknown): boolean {
  return (
    error instanceof ArcotIDError &&
    error.status === 401 &&
    (error.reason ?? 'rejected') === 'rejected'
  );
}

export function isMissingArcotID(error: unknown): boolean {
  return error instanceof ArcotIDError && error.code === 'no_arcotid';
}

/** Whether a task was cancelled. Its step must then show nothing, since another has taken its place. */
export function isCancellation(error: unknown): boolean {
  return error instanceof DOMException && error.name === 'AbortError';
}

export function reasonOf(error: unknown): string | undefined {
  return error instanceof ArcotIDError ? error.reason : undefined;
}

/** Whether a new password is in force, although the browser could not store its ArcotID. */
export function isStorageFailureAfterChange(error: unknown): boolean {
  return reasonOf(error) === 'not_stored' || reasonOf(error) === 'not_removed';
}

/**
 * Whether the route found the challenge used up. If a connection drops before any reply, a browser may
 * send the request again by itself, and so the first request may have succeeded. A step-up gives this
 * as the error's reason, and a password change in a header.
 */
export function mayBeRepeatedRequest(error: unknown, { responseHeaders }: Task): boolean {
  return (
    reasonOf(error) === 'unknown_challenge' ||
    responseHeaders.get('ArcotID-Challenge') === 'unknown'
  );
}
