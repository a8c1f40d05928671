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

export const namePage = (next: string): string =>
  page(
    'Log in',
    `<h1>Log in</h1>
    <form method="post" action="/login?next=${escape(encodeURIComponent(next))}">
      <label>User name <input name="username" autocomplete="username" required autofocus /></label>
      <button>Continue</button>
    </form>`,
  );

/** The name decides which form is shown, so another name starts from the beginning. */
const startAgain = (next: string): string =>
  `<p><a href="/login?next=${escape(encodeURIComponent(next))}">Use another user name</a></p>`;

export const passwordPage = (login: string, next: string, problem = ''): string =>
  page(
    'Log in',
    `<h1>Log in</h1>
    <p role="alert">${escape(problem)}</p>
    <form method="post" action="/login/password?next=${escape(encodeURIComponent(next))}">
      <p><label>User name <input name="username" value="${escape(login)}" autocomplete="username" readonly /></label>
      <p><label>Password <input name="password" type="password" required autofocus /></label></p>
      <button>Log in</button>
    </form>${startAgain(next)}`,
  );

/** Served as /fill-name.js. It spares the customer typing her name a second time. */
export const FILL_NAME = `const element = document.querySelector('arcotid-login');
  element.querySelector('[autocomplete=username]').value = element.dataset.login;
  element.querySelector('[autocomplete=current-password]').focus();`;

export const arcotIDPage = (login: string, next: string): string =>
  page(
    'Log in',
    `<arcotid-login login-url="/login/arcotid" roaming-url="/device" codes recovery-url="/recover"
      next="${escape(next)}" data-login="${escape(login)}"></arcotid-login>${startAgain(next)}
    <script type="module" src="/fill-name.js"></script>`,
  );

export function accountPage({ login, arcotIDName }: Customer): string {
  const offer = `<p><a href="/enrol">Create your ArcotID</a></p>`;
  return page(
    'Your account',
    `<h1>Hello, ${escape(login)}</h1>${arcotIDName ? '' : offer}
    <form method="post" action="/logout"><button>Log out</button></form>`,
  );
}

export const enrolPage = ({ id, login }: Customer): string =>
  page(
    'Create your ArcotID',
    `<arcotid-enrol url="/enrol/${id}" user-name="${escape(login)}" login-url="/login/arcotid"
      next="/enrol"></arcotid-enrol>`,
  );

export const notYetPage = (): string =>
  page(
    'Create your ArcotID',
    `<p role="alert">We cannot offer you an ArcotID yet. Your password still works.</p>
    <p><a href="/">Back to your account</a></p>`,
  );

export function statementPage(id: string, { arcotIDName }: Customer, wasSent: boolean): string {
  const form = `<arcotid-confirm url="/statements/${escape(encodeURIComponent(id))}/send"
    user-name="${escape(arcotIDName ?? '')}"></arcotid-confirm>`;
  const content = wasSent ? '<p role="status">It has been sent.</p>' : form;
  return page('Statement', `<h1>Statement ${escape(id)}</h1>${content}`);
}
