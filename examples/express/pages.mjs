import { html } from './html.mjs';
import { page } from './layout.mjs';
import { PROBLEMS, problemFor } from './public/problems.mjs';

const csrfField = (req) =>
  html`<input type="hidden" name="csrfToken" value="${req.csrfToken()}" />`;

// The password field has no name, so no form can post it, even if the script fails to load.
const userAndPassword = html` <label for="userName">User name</label>
  <input
    id="userName"
    autocomplete="username"
    autocapitalize="none"
    spellcheck="false"
    maxlength="256"
    required
    autofocus
  />
  <label for="password">Password</label>
  <input id="password" type="password" autocomplete="current-password" required />`;

export function loginPage(req) {
  const content = html` <form id="login" method="post" action="/login">
      <p class="lead">Your password stays on this device.</p>
      ${csrfField(req)} ${userAndPassword}
      <button>Log in</button>
      <button id="again" type="button" class="secondary" hidden>Download my ArcotID again</button>
      <p class="aside"><a href="/classic">Try the classic form flow</a></p>
    </form>
    <form id="setup" method="post" action="/arcotid" hidden>
      <p class="lead">Answer your security questions to get your ArcotID onto this device.</p>
      <div id="questions"></div>
      <label class="choice">
        <input id="remember" type="checkbox" aria-describedby="rememberHint" /> Remember this device
      </label>
      <p id="rememberHint" class="hint">Leave this off on a shared computer.</p>
      <button>Continue</button>
      <button id="cancel" type="button" class="secondary">Cancel</button>
    </form>`;
  return page(req, { title: 'Log in', script: '/login.js', content });
}

export function classicPage(req, { challenge, orgName }) {
  const content = html` <form
    id="classic"
    method="post"
    action="/classic"
    data-challenge="${challenge}"
    data-org-name="${orgName}"
  >
    <p class="lead">The challenge came with this page, and the form posts its signature.</p>
    ${csrfField(req)} <input type="hidden" name="signedChallenge" /> ${userAndPassword}
    <button>Log in</button>
    <p class="aside"><a href="/login">Set up this device</a></p>
  </form>`;
  const problem =
    'refused' in req.query && `${PROBLEMS.rejected} The page may also have been open too long.`;
  return page(req, { title: 'Classic login', script: '/classic.js', problem, content });
}

export function accountPage(req) {
  const { userName, orgName, credential } = req.user;
  const rows = Object.entries({
    User: userName,
    Organization: orgName,
    'Valid until': date(credential.validityEndTime),
    'Previous login': date(credential.lastLogin),
    'Failed attempts': credential.failures,
    Profile: credential.profileName,
  }).filter(([, value]) => value !== undefined);

  const content = html` ${expiryNotice(credential)}
    <dl>
      ${rows.map(
        ([name, value]) =>
          html`<div>
            <dt>${name}</dt>
            <dd>${value}</dd>
          </div>`,
      )}
    </dl>
    <form
      id="logout"
      method="post"
      action="/logout"
      data-user-name="${userName}"
      data-org-name="${orgName}"
    >
      ${csrfField(req)}
      <button>Log out</button>
      <button id="forget" type="button" class="secondary">Forget this device</button>
    </form>`;
  return page(req, { title: `Welcome, ${userName}`, script: '/account.js', content });
}

export function errorPage(req, status) {
  const content = html`<p class="aside"><a href="/login">Back to the login</a></p>`;
  return page(req, { title: 'That did not work', problem: problemFor({ status }), content });
}

function expiryNotice({ expiry, daysLeftToExpire: days }) {
  const when =
    days === undefined
      ? 'soon'
      : new Intl.RelativeTimeFormat('en', { numeric: 'auto' }).format(days, 'day');
  const text = {
    soon: `Your ArcotID expires ${when}. Please have it renewed.`,
    grace:
      'Your ArcotID has expired, and only works for a short grace period. Have it renewed now.',
  }[expiry];
  return text && html`<p class="notice" role="note">${text}</p>`;
}

function date(value) {
  const format = { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' };
  return value && `${new Date(value).toLocaleString('en-GB', format)} UTC`;
}
