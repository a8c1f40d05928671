import type { Request } from 'express';
import { html, type Markup } from './html.mjs';

export const csrfField = (req: Request): Markup =>
  html`<input type="hidden" name="csrfToken" value="${req.csrfToken?.()}" />`;

export const row = (name: string, value: unknown): Markup | false =>
  value !== undefined &&
  html`<div>
    <dt>${name}</dt>
    <dd>${value}</dd>
  </div>`;
