// What the user is told. The pages and the server share it.

/** By an error's `reason`, its status or its `code`, whichever is found first. */
export const PROBLEMS = new Map<unknown, string>([
  [
    'rejected',
    'The login was refused. Check your password: repeated failures lock your account. If you have changed it on another device, download your ArcotID again.',
  ],
  ['unknown_challenge', 'That took too long, or this site’s cookie is blocked. Please try again.'],
  ['no_arcotid', 'This device has no ArcotID for that user yet. Set it up first.'],
  ['unavailable', 'The login service is down. Please try again in a few minutes.'],
  [
    'outcome_unknown',
    'We could not confirm the change. Log in with your new password after downloading your ArcotID again. If that is refused, the old one still holds.',
  ],
  ['no_client', 'The ArcotID software did not load. Please reload the page.'],
  ['no_cookies', 'This browser blocks cookies and site data, which your ArcotID needs.'],
  ['no_local_storage', 'This browser’s storage for this site is full or blocked.'],
  [
    'not_stored',
    'This browser did not store your ArcotID. Set it up again, with “Remember this device”.',
  ],
  [
    'not_removed',
    'An ArcotID could not be removed. Please clear this site’s data in your browser.',
  ],
  ['client_error', 'This browser could not use the ArcotID. Please clear this site’s data.'],
  [403, 'This page has expired. Please reload it.'],
  [404, 'There is no such page.'],
  [409, 'This payment has already been made.'],
  [429, 'Too many attempts. Please wait a few minutes.'],
]);

export function problemFor({
  reason,
  status = 0,
  code,
}: {
  reason?: string;
  status?: number;
  code?: string;
}): string {
  const keys = [reason, status >= 500 ? 'unavailable' : status, code];
  return (
    keys.map((key) => PROBLEMS.get(key)).find(Boolean) ?? 'Something went wrong. Please try again.'
  );
}
