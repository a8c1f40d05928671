import type { Request } from 'express';
import type { IssuedChallenge } from 'passport-arcotid';
import { PROBLEMS } from '../page/problems.mjs';
import { codeField, csrfField, passwordField, rememberField, userNameField } from './fields.mjs';
import { html } from './html.mjs';
import { configOf, page } from './layout.mjs';

export function loginPage(req: Request): string {
  const canSend = Boolean(configOf(req).send);
  const content = html`<form id="login" method="post" action="/login">
      <p class="lead">Your password is not sent: it signs on this device.</p>
      ${csrfField(req)} ${userNameField} ${passwordField('Password')}
      <button>Log in</button>
      <button id="again" type="button" class="secondary" hidden>Download my ArcotID again</button>
      ${canSend && html`<p class="aside"><a href="/recover">Forgot your password, or locked out?</a></p>`}
      <p class="aside"><a href="/classic">Try the classic form flow</a></p>
    </form>
    <form id="setup" method="post" action="/arcotid" hidden>
      <p class="lead">
        This device needs the ArcotID of <strong id="who"></strong>. Please show that it is yours.
      </p>
      <fieldset id="questions"></fieldset>
      <fieldset id="byCode" hidden disabled>${codeField}</fieldset>
      ${rememberField}
      <button>Continue</button>
      <button id="sendCode" type="button" class="secondary" ${!canSend && html`hidden`}></button>
      <button id="cancel" type="button" class="secondary">Cancel</button>
    </form>`;
  return page(req, { title: 'Log in', script: 'login', content });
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
    `${PROBLEMS.get('rejected')} The page may also have been open too long.`;
  return page(req, { title: 'Classic login', script: 'classic', problem, content });
}
