import { html, type Markup } from './html.mjs';

export const row = (name: string, value: unknown): Markup | false =>
  value !== undefined &&
  html`<div>
    <dt>${name}</dt>
    <dd>${value}</dd>
  </div>`;
