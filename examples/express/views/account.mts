import type { Request } from 'express';
import type { Account, Payment } from '../types.mjs';
import { row } from './fields.mjs';
import { html, type Markup } from './html.mjs';
import { page } from './layout.mjs';

export function accountPage(req: Request, payments: Payment[], news: string | undefined): string {
  const { userName, orgName, credential } = req.user as Account;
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
    ${payments.length > 0 && paymentList(payments)} ${accountLinks(req)}
    <form id="logout" method="post" action="/logout">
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

function paymentList(payments: Payment[]): Markup {
  const items = payments.map(
    ({ id, payee, amount, isPaid }) =>
      html`<li>
        <a href="/payments/${id}">${amount} to ${payee}</a>:
        ${isPaid ? 'paid' : 'waiting for confirmation'}
      </li>`,
  );
  return html`<h3>Your latest payments</h3>
    <ul class="list">
      ${items}
    </ul>`;
}

export function accountLinks(req: Request): Markup {
  const { expiry } = (req.user as Account).credential;
  return html`<nav aria-label="Account">
    <a href="/payments">Make a payment</a>
    <a href="/password">${expiry ? 'Renew your ArcotID' : 'Change your password'}</a>
  </nav>`;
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
