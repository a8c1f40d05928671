import type { Request } from 'express';
import type { IssuedChallenge } from 'passport-arcotid';
import { defaultTexts } from 'passport-arcotid/element';
import { csrfField, passwordField, userNameField } from './fields.mjs';
import { html } from './html.mjs';
import { configOf, page } from './layout.mjs';

export function loginPage(req: Request): string {
  const content = html`<arcotid-login
      login-url="/login"
      roaming-url="/arcotid"
      ${configOf(req).send && html`codes recovery-url="/recover" recovery-proofs="otp questions"`}
      csrf-token="${req.csrfToken?.()}"
      next="/"
    ></arcotid-login>
    <p class="aside"><a href="/classic">Try the classic form flow</a></p>`;
  return page(req, { title: 'Log in', script: 'element.js', content, bare: true });
}

export function classicPage(req: Request, { challenge, orgName }: IssuedChallenge): string {
  const content = html`<form id="classic" method="post" action="/classic">
    <p class="lead">The challenge came with this page, and the form posts its signature.</p>
    ${csrfField(req)}
    <input type="hidden" id="challenge" value="${challenge}" />
    <input type="hidden" id="orgName" value="${orgName}" />
    <input type="hidden" id="signedChallenge" name="signedChallenge" />
    ${userNameField} ${passwordField('Password')}
    <button>Log in</button>
    <p class="aside"><a href="/login">Set up this device</a></p>
  </form>`;
  const problem =
    'refused' in req.query &&
    `${defaultTexts.loginRefused} The page may also have been open too long.`;
  return page(req, { title: 'Classic login', script: 'classic.mjs', problem, content });
}
