// No field for a secret has a name, so no form can post one, even if its script fails to load.
import type { Request } from 'express';
import { html, type Markup } from './html.mjs';

export const csrfField = (req: Request): Markup =>
  html`<input type="hidden" name="csrfToken" value="${req.csrfToken?.()}" />`;

export const userNameField = html`<label for="userName">User name</label>
  <input
    id="userName"
    autocomplete="username"
    autocapitalize="none"
    spellcheck="false"
    maxlength="256"
    required
    autofocus
  />`;

/** Tells the page's script, and a password manager, whose page this is. */
export const knownUser = ({ userName, orgName }: { userName: string; orgName?: string }): Markup =>
  html`<input id="userName" autocomplete="username" value="${userName}" hidden />
    <input id="orgName" type="hidden" value="${orgName}" />`;

export const passwordField = (label: string, first = false): Markup =>
  html`<label for="password">${label}</label>
    <input
      id="password"
      type="password"
      autocomplete="current-password"
      required
      ${first && html`autofocus`}
    />`;

export const newPasswordFields = (first = false): Markup =>
  html`<label for="newPassword">New password</label>
    <input
      id="newPassword"
      type="password"
      autocomplete="new-password"
      maxlength="64"
      aria-describedby="newPasswordHint"
      required
      ${first && html`autofocus`}
    />
    <p id="newPasswordHint" class="hint">At least 10 characters. A few words work well.</p>
    <label for="repeated">Repeat it</label>
    <input id="repeated" type="password" autocomplete="new-password" required />`;

export const rememberField = html`<label class="choice">
    <input id="remember" type="checkbox" aria-describedby="rememberHint" /> Remember this device
  </label>
  <p id="rememberHint" class="hint indented">Leave this off on a shared computer.</p>`;

export const row = (name: string, value: unknown): Markup | false =>
  value !== undefined &&
  html`<div>
    <dt>${name}</dt>
    <dd>${value}</dd>
  </div>`;
