import type { Request } from 'express';
import type { Account } from '../types.mjs';
import { knownUser, newPasswordFields, passwordField, rememberField } from './fields.mjs';
import { html } from './html.mjs';
import { page } from './layout.mjs';

const toLogin = html`<p class="aside"><a href="/login">Back to the login</a></p>`;

const title = 'Create your ArcotID';
const CLOSED = {
  invalid: 'This invitation is not valid, or has expired. Please ask for a new one.',
  used: 'This invitation has already been used. Log in with the password that you chose.',
};

export function closedInvitationPage(req: Request, why: keyof typeof CLOSED): string {
  return page(req, { title, problem: CLOSED[why], content: toLogin });
}

export function enrolPage(req: Request, userName: string): string {
  const content = html`<form id="enrol" method="post" action="/enrol">
    <p class="lead">
      Welcome, <strong>${userName}</strong>. Choose a password, and the questions with which you can
      set up another device.
    </p>
    ${knownUser({ userName })} ${newPasswordFields(true)}
    <fieldset id="questions"></fieldset>
    ${rememberField}
    <button>Create my ArcotID</button>
  </form>`;
  return page(req, { title, script: 'enrol.mjs', content });
}

export function passwordPage(req: Request): string {
  const account = req.user as Account;
  const isDue = account.credential.expiry !== undefined;
  const content = html`<form id="change" method="post" action="/password">
    <p class="lead">
      ${isDue && 'Renewing takes a new password. '}You will be logged out everywhere else.
    </p>
    ${knownUser(account)} ${passwordField('Current password', true)} ${newPasswordFields()}
    <button>${isDue ? 'Renew' : 'Change password'}</button>
    <p class="aside"><a href="/">Cancel</a></p>
  </form>`;
  return page(req, {
    title: isDue ? 'Renew your ArcotID' : 'Change your password',
    script: 'password.mjs',
    content,
  });
}
