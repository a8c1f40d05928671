import type { Request } from 'express';
import type { IssuedChallenge } from 'passport-arcotid';
import { defaultTexts } from 'passport-arcotid/element';
import { html } from './html.mjs';
import { configOf, elementPage, page } from './layout.mjs';
import { passwordHint } from './self-service.mjs';

const codeHint =
  'If {userName} is your user name, we are sending you a code. We send at most 5 an hour and 10 a day, and 5 a day for one network. If none arrives, ask for another. If that fails too, try tomorrow, or call us.';

export function loginPage(req: Request): string {
  const content = html`<arcotid-login
      login-url="/login"
      roaming-url="/arcotid"
      ${configOf(req).send && html`codes recovery-url="/recover" recovery-proofs="otp questions"`}
      texts="${JSON.stringify({ passwordHint, codeHint })}"
      next="/"
    ></arcotid-login>
    <p class="aside"><a href="/classic">Try the classic form flow</a></p>`;
  return elementPage(req, 'Log in', content);
}

export function classicPage(req: Request, { challenge, orgName }: IssuedChallenge): string {
  const { refused, userName } = req.query;
  const content = html`<form id="classic" method="post" action="/classic">
    <p class="lead">The challenge came with this page, and the form posts its signature.</p>
    <input type="hidden" id="challenge" value="${challenge}" />
    <input type="hidden" id="orgName" value="${orgName}" />
    <input type="hidden" id="signedChallenge" name="signedChallenge" />
    <label for="userName">User name</label>
    <input
      id="userName"
      name="userName"
      value="${userName}"
      autocomplete="username"
      autocapitalize="none"
      required
      ${!userName && 'autofocus'}
    />
    <!-- The password has no name, so the form cannot post it, even if its script fails to load. -->
    <label for="password">Password</label>
    <input
      id="password"
      type="password"
      autocomplete="current-password"
      required
      ${Boolean(userName) && 'autofocus'}
    />
    <button>Log in</button>
    <p class="aside"><a href="/login">Set up this device</a></p>
  </form>`;
  const why =
    refused === 'unknown_challenge' || refused === 'logins_ended' ? refused : 'loginRefused';
  const problem = refused !== undefined && defaultTexts[why];
  return page(req, { title: 'Classic login', script: 'classic.mjs', problem, content });
}
