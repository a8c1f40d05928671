import type { Request } from 'express';
import { textFor } from 'passport-arcotid/element';
import type { Config, DemoUser, Message } from '../types.mjs';
import { html, type Markup } from './html.mjs';

interface Page {
  title: string;
  /** The name of its script in page/. */
  script?: string;
  problem?: string | false;
  content: Markup;
  /** For a page with one of the package's elements, which brings its own frame, heading and messages. */
  bare?: boolean;
}

export const configOf = (req: Request): Config => req.app.locals.config;

/** An element shows this until its script has loaded. */
export const loading = html`<p>Loading… If no form appears, please reload this page.</p>`;

/** style.css hides it once the element before it has sent its request. */
export const cancel = html`<p class="aside cancel"><a href="/">Cancel</a></p>`;

export function page(req: Request, { title, script, problem, content, bare }: Page): string {
  const { demoUsers, outbox } = configOf(req);
  const card = html`<div class="card">
    <h2>${title}</h2>
    <p id="problem" class="problem" role="alert">${problem}</p>
    ${content}
  </div>`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${problem && 'Error: '}${title} · ArcotID example</title>
        <link rel="icon" href="/icon.svg" />
        <link rel="stylesheet" href="/page/element.css" />
        <link rel="stylesheet" href="/style.css" />
        ${bare && html`<script type="module" src="/page/element.js"></script>`}
        ${(bare ?? script) && html`<script defer src="/page/client.js"></script>`}
        ${script && html`<script type="module" src="/page/${script}"></script>`}
      </head>
      <body>
        <header>
          <img src="/icon.svg" alt="" width="28" height="28" />
          <h1>ArcotID example</h1>
        </header>
        <main>
          <noscript
            ><p class="problem">ArcotID needs JavaScript: it signs in the page.</p></noscript
          >
          ${bare ? content : card}
        </main>
        ${
          (demoUsers ?? outbox) &&
          !req.user &&
          req.path !== '/outbox' &&
          html`<aside aria-label="Demo">
            ${demoUsers && demoHint(demoUsers)}
            ${outbox && html`<p>Codes and invitations go to the <a href="/outbox" target="outbox">demo outbox</a>, which opens in another tab.</p>`}
          </aside>`
        }
      </body>
    </html>`.text;
}

export function elementPage(req: Request, title: string, content: Markup): string {
  return page(req, { title, content, bare: true });
}

function demoHint([{ userName, password, questions }, ...others]: DemoUser[]): Markup {
  const code = (texts: string[]): Markup[] =>
    texts.map((text, index) => html`${index > 0 && ' and '}<code>${text}</code>`);
  return html`<p>
    <strong>Demo.</strong> Log in as ${code([userName])} with ${code([password])}. The answers are
    ${code(Object.values(questions))}. The users ${code(others.map((user) => user.userName))} have
    the same. A restart resets them all.
  </p>`;
}

export function errorPage(req: Request, status: number): string {
  const content = html`<p class="aside"><a href="/">Back to the start</a></p>`;
  const retryAfter = Number(req.res?.get('Retry-After'));
  const error = { status, retryAfter, code: status >= 500 ? 'unavailable' : undefined };
  const problem = status === 404 ? 'There is no such page.' : textFor(error);
  return page(req, { title: 'That did not work', problem, content });
}

export function outboxPage(req: Request, messages: Message[]): string {
  const content = html`<p class="notice" role="note">
      For development only. A real application sends these messages to the user's phone or mailbox.
    </p>
    ${messages.length === 0 && html`<p>Nothing has been sent yet.</p>`}
    <ul class="list">
      ${messages.map(
        ({ userName, text, link }) =>
          html`<li>
            <strong>To ${userName}:</strong> ${text}
            ${link && html`<a href="${link}">Accept the invitation</a>`}
          </li>`,
      )}
    </ul>
    <p class="aside"><a href="/outbox">Look again</a></p>`;
  return page(req, { title: 'Demo outbox', content });
}
