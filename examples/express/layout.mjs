import { html } from './html.mjs';

export function page(req, { title, script, problem, content }) {
  const { scripts, demoUsers } = req.app.locals;
  return String(
    html`<!doctype html>
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <title>${problem && 'Error: '}${title} · ArcotID example</title>
          <link rel="icon" href="/icon.svg" />
          <link rel="stylesheet" href="/style.css" />
          ${script && scripts.map((src) => html`<script defer src="${src}"></script>`)}
          ${script && html`<script type="module" src="${script}"></script>`}
        </head>
        <body>
          <header><img src="/icon.svg" alt="" width="28" height="28" /> ArcotID example</header>
          <main>
            <h1>${title}</h1>
            <noscript
              ><p class="problem">ArcotID needs JavaScript: it signs in the page.</p></noscript
            >
            <p id="problem" class="problem" role="alert">${problem}</p>
            ${content}
            <p id="progress" class="progress" role="status"></p>
          </main>
          ${demoUsers && !req.user && demoHint(demoUsers)}
        </body>
      </html>`,
  );
}

function demoHint([{ userName, password, questions }, ...others]) {
  const code = (texts) =>
    texts.map((text, index) => html`${index > 0 && ' and '}<code>${text}</code>`);
  return html`<aside aria-label="Demo users">
    <p>
      <strong>Demo.</strong> Log in as ${code([userName])} with ${code([password])}. The answers are
      ${code(Object.values(questions))}. The users ${code(others.map((user) => user.userName))} have
      the same.
    </p>
    <p>Restarting the demo lifts any lock, and makes downloaded ArcotIDs stale.</p>
  </aside>`;
}
