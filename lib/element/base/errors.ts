import { ArcotIDError } from '../../browser';

/** Whether the route refused a proof or a name, as opposed to anything else that can go wrong. */
export function isRefusal(error: unknown): boolean {
  return (
    error instanceof ArcotIDError &&
    error.code === 'rejected' &&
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

export function isRefusedNewPassword(error: unknown): boolean {
  return reasonOf(error) === 'not_accepted';
}

/** Whether a change was made or may have been, so that its form must not be sent again. */
export function mayHaveTakenEffect(error: unknown): error is ArcotIDError {
  return error instanceof ArcotIDError && error.outcome !== 'unchanged';
}

/** Whether it was AuthMinder that refused a new password, and not the application's `checkPassword`. */
export function isRefusedByAuthMinder(error: unknown): boolean {
  const detail: unknown = error instanceof ArcotIDError && error.body?.detail;
  return detail === 'change_refused' || detail === 'enrolment_refused';
}

/** Whether a script is missing, or middleware has refused the page, as it does for an old CSRF token. */
export function needsReload({ code, status }: ArcotIDError): boolean {
  return code === 'no_client' || (code === 'bad_response' && status === 403);
}
