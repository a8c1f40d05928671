import type { Request } from 'express';
import type { Texts } from 'passport-arcotid/element';
import type { Account } from '../types.mjs';
import { html } from './html.mjs';
import { cancel, elementPage, loading, page } from './layout.mjs';

const CLOSED = {
  invalid: 'This invitation is not valid, or has expired. Please ask for a new one.',
  used: 'This invitation has already been used. Log in with the password that you chose.',
};

export const passwordHint = 'At least 10 characters. A few words work well.';

export function closedInvitationPage(req: Request, why: keyof typeof CLOSED): string {
  const content = html`<p class="aside"><a href="/login">Back to the login</a></p>`;
  return page(req, { title: 'Create your ArcotID', problem: CLOSED[why], content });
}

export function enrolPage(req: Request, userName: string): string {
  const content = html`<p class="lead">Welcome, <strong>${userName}</strong>.</p>
    <arcotid-enrol
      url="${req.path}"
      user-name="${userName}"
      login-url="/login"
      texts="${JSON.stringify({ passwordHint })}"
      next="/"
      >${loading}</arcotid-enrol
    >`;
  return elementPage(req, 'Create your ArcotID', content);
}

export function passwordPage(req: Request): string {
  const { userName, orgName, credential } = req.user as Account;
  const isDue = credential.expiry !== undefined;
  const title = isDue ? 'Renew your ArcotID' : 'Change your password';
  const texts: Texts = {
    passwordHint,
    changeTitle: title,
    ...(isDue && { changePassword: 'Renew' }),
  };
  const content = html`<p class="lead">
      ${isDue && 'Renewing takes a new password. '}You will be logged out everywhere else.
    </p>
    <arcotid-password
      url="/password"
      user-name="${userName}"
      org-name="${orgName}"
      login-url="/login"
      texts="${JSON.stringify(texts)}"
      next="/"
      >${loading}</arcotid-password
    >
    ${cancel}`;
  return elementPage(req, title, content);
}
