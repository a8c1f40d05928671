import type { Request } from 'express';
import { defaultTexts, type Texts } from 'passport-arcotid/element';
import type { Account, Payment } from '../types.mjs';
import { accountLinks } from './account.mjs';
import { row } from './fields.mjs';
import { html } from './html.mjs';
import { cancel, elementPage, loading, page } from './layout.mjs';

export function paymentPage(req: Request, problem?: string): string {
  const content = html`<form method="post" action="/payments">
    <p class="lead">No money moves in this example.</p>
    <label for="payee">Payee</label>
    <input id="payee" name="payee" value="${req.body?.payee}" maxlength="70" required autofocus />
    <label for="amount">Amount</label>
    <input id="amount" name="amount" value="${req.body?.amount}" inputmode="decimal" required />
    <button>Continue</button>
    ${cancel}
  </form>`;
  return page(req, { title: 'Make a payment', problem, content });
}

export function confirmPage(req: Request, { id, payee, amount }: Payment): string {
  const { userName, orgName } = req.user as Account;
  const texts: Texts = {
    confirm: `Pay ${amount}`,
    confirmRefused: defaultTexts.confirmRefused.replace('confirmed', 'paid'),
  };
  const content = html`<div class="card">
      <h2>Confirm this payment</h2>
      <p class="lead">
        It is waiting for confirmation. If you have just confirmed it, reload this page in a moment.
        It cannot be paid twice.
      </p>
      <dl>${[row('From', userName), row('Payee', payee), row('Amount', amount)]}</dl>
    </div>
    <arcotid-confirm
      url="/payments/${id}"
      user-name="${userName}"
      org-name="${orgName}"
      texts="${JSON.stringify(texts)}"
      next="/payments/${id}?confirmed"
      >${loading}</arcotid-confirm
    >
    ${cancel}`;
  return elementPage(req, 'Confirm this payment', content);
}

export function paidPage(req: Request, { payee, amount }: Payment): string {
  const content = html`<p class="news" role="status">You have paid ${amount} to ${payee}.</p>
    <dl>${row('From', req.user?.userName)}</dl>
    ${accountLinks(req)}
    <p class="aside"><a href="/">Back to your account</a></p>`;
  return page(req, { title: 'confirmed' in req.query ? 'Paid' : 'Already paid', content });
}
