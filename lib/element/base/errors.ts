import { ArcotIDError } from '../../browser';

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
 * If a connection drops before any reply, a browser may send the request again by itself. The route
 * then finds the challenge used up, although the first request may have succeeded.
 */
export function mayBeRepeatedRequest(error: unknown): boolean {
  return reasonOf(error) === 'unknown_challenge';
}
