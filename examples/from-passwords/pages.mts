import type { Customer } from './users.mjs';

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const page = (title: string, content: string): string => `<!doctype html>
  <html lang="en">
  <meta name="viewport" content="width=device-width" />
  <title>${title}</title>
  <link rel="stylesheet" href="/arcotid/element.css" />
  <script type="module" src="/arcotid/element.js"></script>
  <script defer src="/arcotid/client.js"></script>
  <main>${content}</main>`;

/** An element shows this until its script has loaded. */
const LOADING = '<p>Loading… If no form appears, please reload this page.</p>';

export const withNext = (path: string, next: string): string =>
  `${path}?next=${encodeURIComponent(next)}`;

export const namePage = (next: string): string =>
  page(
    'Log in',
    `<h1>Log in</h1>
    <form method="post" action="${escape(withNext('/login', next))}">
      <label>User name <input name="username" autocomplete="username" required autofocus /></label>
      <button>Continue</button>
    </form>`,
  );

/** Ends both forms. The name decides which form is shown, so another name starts from the beginning. */
const startAgain = (next: string): string =>
  `<p><a id="start" href="${escape(withNext('/login', next))}">Use another user name</a></p>
  <script type="module" src="/login.js"></script>`;

/** Served as /login.js. */
export const LOGIN_SCRIPT = `// This page may answer a POST, which Back or a reload would ask to repeat.
  if (location.pathname.startsWith('/login')) history.replaceState(null, '', document.getElementById('start').href);
  // The customer need not type her name a second time.
  const element = document.querySelector('arcotid-login');
  if (element) {
    const name = element.querySelector('[autocomplete=username]');
    name.value = element.dataset.login;
    name.dispatchEvent(new Event('input'));
    element.querySelector('[autocomplete=current-password]').focus();
  }`;

export const passwordPage = (login: string, next: string, problem = ''): string =>
  page(
    'Log in',
    `<h1>Log in</h1>
    <p role="alert">${escape(problem)}</p>
    <form method="post" action="${escape(withNext('/login/password', next))}">
      <p><label>User name <input name="username" value="${escape(login)}" autocomplete="username" readonly /></label>
      <p><label>Password <input name="password" type="password" required autofocus /></label></p>
      <p>If you have just created your ArcotID, use your old password here once more.</p>
      <button>Log in</button>
    </form>${startAgain(next)}`,
  );

export const WAS_REFUSED = 'We could not log you in. Please check your user name and password.';
export const HAS_MOVED =
  'You now have an ArcotID. Please log in with the password that you chose for it.';
export const IS_HALFWAY =
  'Your ArcotID has been created. To finish, log in with the password that you chose for it. Until then, your old password still works.';

export const arcotIDPage = (login: string, next: string, news: string): string =>
  page(
    'Log in',
    `<p>${news}</p>
    <arcotid-login login-url="/login/arcotid" roaming-url="/device" codes recovery-url="/recover"
      next="${escape(next)}" data-login="${escape(login)}" texts="${loginTexts}">${LOADING}</arcotid-login>${startAgain(next)}`,
  );

export function accountPage({ login, arcotIDName }: Customer): string {
  const offer = `<p><a href="/enrol">Create your ArcotID</a></p>`;
  return page(
    'Your account',
    `<h1>Hello, ${escape(login)}</h1>${arcotIDName ? '' : offer}
    <form method="post" action="/logout"><button>Log out</button></form>`,
  );
}

const passwordHint = 'At least 10 characters.';
const loginTexts = escape(JSON.stringify({ passwordHint }));

// Another tab may have finished the move meanwhile, so this is no plain promise.
const UNTIL_MOVED = 'Until you have logged in with an ArcotID, your old password still works.';
const enrolTexts = escape(
  JSON.stringify({
    passwordHint,
    // AuthMinder refuses a weak password, an unknown customer and a second enrolment alike.
    enrolRefused: `That was not accepted. If you have already chosen a password for your ArcotID, reload this page, and if not, choose another or contact us. ${UNTIL_MOVED}`,
    invitationRefused: 'This page has expired. Please reload it.',
    enrolUnknown: `We could not confirm that your ArcotID was created. Please continue, to see how it stands. ${UNTIL_MOVED}`,
    // The default texts would send her to the login with the new password, which it does not take yet.
    passwordSet: 'Your ArcotID has been created.',
    loginAfterChangeFailed: 'We could not log you in just now. Please continue, to finish.',
  }),
);

export const oldPasswordPage = ({ login }: Customer, next: string, wasRefused = false): string =>
  page(
    'Confirm that it is you',
    `<h1>Confirm that it is you</h1>
    <p>Before you create your ArcotID, please enter your current password again.</p>
    <p role="alert">${wasRefused ? 'That is not your current password. Please try again.' : ''}</p>
    <form method="post" action="${escape(withNext('/enrol', next))}">
      <input value="${escape(login)}" autocomplete="username" hidden />
      <p><label>Current password <input name="password" type="password" autocomplete="current-password" required autofocus /></label></p>
      <button>Continue</button>
    </form>`,
  );

export const enrolPage = ({ id, login }: Customer, next: string): string =>
  page(
    'Create your ArcotID',
    `<arcotid-enrol url="/enrol/${id}" user-name="${escape(login)}" login-url="/login/arcotid"
      next="${escape(withNext('/enrol', next))}" texts="${enrolTexts}"
      >${LOADING}</arcotid-enrol>`,
  );

export function statementPage(id: string, { arcotIDName }: Customer, wasSent: boolean): string {
  const form = `<arcotid-confirm url="/statements/${escape(encodeURIComponent(id))}/send"
    user-name="${escape(arcotIDName ?? '')}">${LOADING}</arcotid-confirm>`;
  const content = wasSent ? '<p role="status">It has been sent.</p>' : form;
  return page('Statement', `<h1>Statement ${escape(id)}</h1>${content}`);
}
