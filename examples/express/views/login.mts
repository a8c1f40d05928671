import type { Request } from 'express';
import type { IssuedChallenge } from 'passport-arcotid';
import { defaultTexts } from 'passport-arcotid/element';
import { html } from './html.mjs';
import { configOf, elementPage, loading, page } from './layout.mjs';
import { passwordHint } from './self-service.mjs';

const codeHint =
  'If {userName} is your user name, look for a message with your code. We send at most 10 a day, and fewer in a short time. If none arrives, try later or tomorrow, or call us.';

/** The element follows `next` only within this site. */
export function loginPage(req: Request): string {
  const lead = html`<p class="lead">Log in here, and we will set up this device again.</p>`;
  const content = html`${'setUp' in req.query && lead}<arcotid-login
      login-url="/login"
      roaming-url="/arcotid"
      ${configOf(req).send && html`codes recovery-url="/recover"`}
      texts="${JSON.stringify({ passwordHint, codeHint })}"
      next="${typeof req.query.next === 'string' ? req.query.next : '/'}"
      >${loading}</arcotid-login
    >
    <p class="aside"><a href="/classic">Try the classic form flow</a></p>`;
  return elementPage(req, 'Log in', content);
}

export function classicPage(req: Request, { challenge, orgName }: IssuedChallenge): string {
  const { refused, userName } = req.query;
  const why =
    refused === 'unknown_challenge' || refused === 'logins_ended' ? refused : 'loginRefused';
  const problem = refused !== undefined && defaultTexts[why];
  const remedies = html`<button id="setUpAgain" type="button" class="secondary">
      ${defaultTexts.setUpAgain}
    </button>
    <p class="hint">
      If your password is right and has not changed, your account may be locked. Please
      ${configOf(req).send ? 'recover it with the link below' : 'contact us'}.
    </p>`;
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
      ${problem === defaultTexts.loginRefused && remedies}
      <p class="aside">
        <a href="/login">Set up a new device${configOf(req).send && ', or recover your account'}</a>
      </p>
    </form>
    <form id="toLogin" action="/login"><input type="hidden" name="setUp" /></form>`;
  return page(req, { title: 'Classic login', script: 'classic.mjs', problem, content });
}
