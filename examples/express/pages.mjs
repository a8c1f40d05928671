import { html } from './html.mjs';

function page(req, title, script, content) {
  return String(
    html`<!doctype html>
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <title>${title} · ArcotID example</title>
          <link rel="icon" href="/icon.svg" />
          <link rel="stylesheet" href="/style.css" />
          ${req.app.locals.scripts.map((src) => html`<script defer src="${src}"></script>`)}
          ${script && html`<script type="module" src="${script}"></script>`}
        </head>
        <body>
          <header><img src="/icon.svg" alt="" width="28" height="28" /> ArcotID example</header>
          <main>${content}</main>
        </body>
      </html>`,
  );
}

export function loginPage(req) {
  const { demoUser } = req.app.locals;
  return page(
    req,
    'Log in',
    '/login.js',
    html` <h1>Log in</h1>
      <p id="problem" class="problem" role="alert"></p>
      <form id="login" method="post" data-demo-arcotid="${demoUser?.arcotID}">
        <label for="userName">User name</label>
        <input id="userName" autocomplete="username" required autofocus />
        <label for="password">Password</label>
        <input id="password" type="password" autocomplete="current-password" required />
        <button>Log in</button>
      </form>
      <div id="arcot"></div>`,
  );
}

export function accountPage(req) {
  const rows = Object.entries({ ...req.user, ...req.session.credential });
  return page(
    req,
    'Your account',
    undefined,
    html` <h1>Welcome, ${req.user.userName}</h1>
      <dl>
        ${rows.map(
          ([name, value]) =>
            html`<dt>${name}</dt>
              <dd>${value}</dd>`,
        )}
      </dl>
      <form method="post" action="/logout"><button>Log out</button></form>`,
  );
}
