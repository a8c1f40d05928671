import type { Request } from 'express';
import type { Account } from '../types.mjs';
import { csrfField, row } from './fields.mjs';
import { html, type Markup } from './html.mjs';
import { page } from './layout.mjs';

/** By the `done` in the query. */
const NEWS = new Map<unknown, string>([
  ['enrol', 'Your ArcotID has been created.'],
  ['password', 'Your new password is in force. Other devices must be set up again.'],
]);

export function accountPage(req: Request): string {
  const { userName, orgName, credential } = req.user as Account;
  const latest = req.session.paid;
  const news =
    req.query.done === 'payment' && latest
      ? `You have paid ${latest.amount} to ${latest.payee}.`
      : NEWS.get(req.query.done);

  const content = html`${news && html`<p class="news" role="status">${news}</p>`}
    ${expiryNotice(credential)}
    <dl>
      ${[
        row('User', userName),
        row('Organization', orgName),
        row('Valid until', date(credential.validUntil)),
        row('Previous login', date(credential.lastLogin)),
        row('Failed attempts', credential.failures),
        row('Profile', credential.profileName),
      ]}
    </dl>
    <nav aria-label="Account">
      <a href="/payments">Make a payment</a>
      <a href="/password">${credential.expiry ? 'Renew your ArcotID' : 'Change your password'}</a>
    </nav>
    <form id="logout" method="post" action="/logout">
      ${csrfField(req)}
      <input id="userName" type="hidden" value="${userName}" />
      <input id="orgName" type="hidden" value="${orgName}" />
      <button>Log out</button>
      <button id="forget" type="button" class="secondary" aria-describedby="forgetHint">
        Forget this device
      </button>
      <p id="forgetHint" class="hint">
        That removes your ArcotID from this browser, and logs you out.
      </p>
    </form>`;
  return page(req, { title: `Welcome, ${userName}`, script: 'account.mjs', content });
}

function expiryNotice({
  expiry,
  daysLeftToExpire: days,
}: Account['credential']): Markup | undefined {
  const when =
    days === undefined
      ? 'soon'
      : new Intl.RelativeTimeFormat('en', { numeric: 'auto' }).format(days, 'day');
  const text =
    expiry === 'soon'
      ? `Your ArcotID expires ${when}.`
      : 'Your ArcotID has expired, and only works for a short grace period.';
  return (
    expiry && html`<p class="notice" role="note">${text} <a href="/password">Renew it now</a>.</p>`
  );
}

function date(value: string | undefined): string | undefined {
  const format = { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' } as const;
  return value && `${new Date(value).toLocaleString('en-GB', format)} UTC`;
}
