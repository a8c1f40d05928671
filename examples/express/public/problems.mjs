// What the user is told. The pages and the server share it.

export const PROBLEMS = {
  rejected: 'The login was refused. Check your password: repeated failures lock your account.',
  no_arcotid: 'This device has no ArcotID for that user yet. Set it up first.',
  unavailable: 'The login service is down. Please try again in a few minutes.',
  no_client: 'The ArcotID software did not load. Please reload the page.',
  client_error: 'This browser could not use or store the ArcotID. Is site data blocked?',
  403: 'This page has expired. Please reload it.',
  429: 'Too many attempts. Please wait a few minutes.',
};

export function problemFor({ code, status }) {
  return (
    PROBLEMS[status >= 500 ? 'unavailable' : status] ??
    PROBLEMS[code] ??
    'Something went wrong. Please try again.'
  );
}
