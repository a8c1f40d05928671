import type { Request } from 'express';
import type { IssuedChallenge } from 'passport-arcotid';
import { defaultTexts } from 'passport-arcotid/element';
import { csrfField } from './fields.mjs';
import { html } from './html.mjs';
import { configOf, elementPage, page } from './layout.mjs';
import { passwordHint } from './self-service.mjs';

export function loginPage(req: Request): string {
  const content = html`<arcotid-login
      login-url="/login"
      roaming-url="/arcotid"
      ${configOf(req).send && html`codes recovery-url="/recover" recovery-proofs="otp questions"`}
      csrf-token="${req.csrfToken?.()}"
      texts="${JSON.stringify({ passwordHint })}"
      next="/"
    ></arcotid-login>
    ${csrfField(req)}
    <p class="aside"><a href="/classic">Try the classic form flow</a></p>`;
  return elementPage(req, 'Log in', content);
}

export function classicPage(req: Request, { challenge, orgName }: IssuedChallenge): string {
  const content = html`<form id="classic" method="post" action="/classic">
    <p class="lead">The challenge came with this page, and the form posts its signature.</p>
    ${csrfField(req)}
    <input type="hidden" id="challenge" value="${challenge}" />
    <input type="hidden" id="orgName" value="${orgName}" />
    <input type="hidden" id="signedChallenge" name="signedChallenge" />
    <label for="userName">User name</label>
    <input id="userName" autocomplete="username" autocapitalize="none" required autofocus />
    <!-- The password has no name, so the form cannot post it, even if its script fails to load. -->
    <label for="password">Password</label>
    <input id="password" type="password" autocomplete="current-password" required />
    <button>Log in</button>
    <p class="aside"><a href="/login">Set up this device</a></p>
  </form>`;
  const problem =
    'refused' in req.query &&
    `${defaultTexts.loginRefused} The page may also have been open too long.`;
  return page(req, { title: 'Classic login', script: 'classic.mjs', problem, content });
}
