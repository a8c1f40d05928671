import type { Request } from 'express';
import type { Account, Payment } from '../types.mjs';
import { csrfField, knownUser, passwordField, row } from './fields.mjs';
import { html } from './html.mjs';
import { page } from './layout.mjs';

const cancel = html`<p class="aside"><a href="/">Cancel</a></p>`;

export function paymentPage(req: Request, problem?: string): string {
  const content = html`<form method="post" action="/payments">
    <p class="lead">No money moves in this example.</p>
    ${csrfField(req)}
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
  const content = html`<form id="confirm" method="post" action="/payments/${id}">
    <dl>${[row('Payee', payee), row('Amount', amount)]}</dl>
    ${knownUser(req.user as Account)} ${passwordField('Password', true)}
    <button>Pay ${amount}</button>
    ${cancel}
  </form>`;
  return page(req, { title: 'Confirm this payment', script: 'payment.mjs', content });
}

export function paidPage(req: Request, { payee, amount }: Payment): string {
  const content = html`<dl>${[row('Payee', payee), row('Amount', amount)]}</dl>
    <p class="aside"><a href="/">Back to your account</a></p>`;
  return page(req, { title: 'Already paid', content });
}
