import type { Request } from 'express';
import { textFor } from 'passport-arcotid/element';
import { configOf } from '../config.mjs';
import { html, type Markup } from './html.mjs';

/** An element brings its own card and heading. Any other content goes through `cardPage`. */
export function page(req: Request, title: string, content: Markup): string {
  const { demoHint, outboxPage } = configOf(req);
  const outbox = html`<p>
    Codes and invitations go to the <a href="/outbox" target="outbox">demo outbox</a>.
  </p>`;
  const demo = html`<aside aria-label="Demo">${demoHint}${outboxPage && outbox}</aside>`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · ArcotID example</title>
        <link rel="icon" href="/icon.svg" />
        <link rel="stylesheet" href="/page/element.css" />
        <link rel="stylesheet" href="/style.css" />
        <script type="module" src="/page/element.js"></script>
        <script defer src="/page/client.js"></script>
      </head>
      <body>
        <header>
          <img src="/icon.svg" alt="" width="28" height="28" />
          <h1>ArcotID example</h1>
        </header>
        <noscript><p class="problem">ArcotID needs JavaScript: it signs in the page.</p></noscript>
        <main>${content}</main>
        ${req.path === '/login' && (demoHint ?? outboxPage) && demo}
      </body>
    </html>`.text;
}

export function cardPage(req: Request, title: string, content: Markup): string {
  const card = html`<div class="card">
    <h2>${title}</h2>
    ${content}
  </div>`;
  return page(req, title, card);
}

export function errorPage(req: Request, status: number): string {
  const retryAfter = Number(req.res?.get('Retry-After'));
  const error = { status, retryAfter, code: status >= 500 ? 'unavailable' : undefined };
  const problem = status === 404 ? 'There is no such page.' : textFor(error);
  const content = html`<p class="problem" role="alert">${problem}</p>
    <p class="aside"><a href="/">Back to the start</a></p>`;
  return cardPage(req, 'That did not work', content);
}
