// A site with every route, whose login page is the element and nothing else.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import express from 'express';
import { browserFiles } from 'passport-arcotid';
import { newUser, startRoutes } from '../self-service/routes.mjs';
import { sessions } from '../support/app.mjs';
import { afterTest } from '../support/cleanup.mjs';

const axe = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const POLICY = "default-src 'self'";
const ALL = 'roaming-url="/arcotid" codes recovery-url="/recover" next="/session"';

export const clientOf = (scripts) => (scripts.length > 1 ? dirname(scripts[0]) : scripts[0]);

/** The scripts as the manual loads them. */
export const HEAD = `<link rel="stylesheet" href="/files/element.css" />
  <script type="module" src="/files/element.js"></script>
  <script defer src="/files/client.js"></script>`;

/** `markup` is the element, or a function of the user that gives it. `page` wraps it in a page. */
export async function startSite(
  scripts,
  {
    attributes = ALL,
    markup = `<arcotid-login login-url="/login" ${attributes}></arcotid-login>`,
    head = HEAD,
    root = '',
    policy = POLICY,
    wrap = (element) => `<main><h1>Bank</h1>${element}</main>`,
    script,
    before = [],
    user,
    ...more
  } = {},
) {
  user = newUser({ questions: { '<b>Pet</b>?': 'rex' }, ...user });
  const scheme = root.includes('light') ? '' : '<meta name="color-scheme" content="light dark">';
  const pages = express
    .Router()
    .use((req, res, next) => next(void res.set('Content-Security-Policy', policy)), ...before)
    .use('/files', browserFiles({ client: clientOf(scripts) }))
    .get('/own.js', (req, res) => res.type('js').send(script ?? ''))
    .get('/blank', (req, res) => res.send('<script src="/files/client.js"></script>'))
    .get('/', (req, res) =>
      res.send(`<!doctype html><html lang="en" ${root}><title>Bank</title>
        <meta name="viewport" content="width=device-width">${scheme}${head}
        ${wrap(typeof markup === 'function' ? markup(user) : markup)}
        <script src="/own.js"></script>`),
    );
  const middleware = [express.json(), sessions(), pages];
  const site = await startRoutes([user], {
    ...more,
    app: { middleware, ...more.app },
  });
  return { ...site, user, logins: () => site.server.calls.VerifyArcotIDSignedChallenge };
}

/** A customer at the keyboard. Nothing on the page may throw or break its policy. */
export async function customer(page, url) {
  const faults = [];
  page.on('pageerror', (error) => faults.push(error));
  page.on('console', (line) => /Content.Security/.test(line.text()) && faults.push(line.text()));
  afterTest(() => assert.deepEqual(faults, []));
  if (url) await page.goto(url);

  const idle = () => page.locator(':not([data-busy]) > form').waitFor({ state: 'attached' });
  const focused = (locator) => locator.and(page.locator(':focus')).waitFor();
  const field = (label) => page.getByLabel(label, { exact: true }).and(page.locator('input'));
  const button = (name) => page.getByRole('button', { name, exact: true });
  async function tabTo(control) {
    await control.waitFor();
    await idle();
    for (let presses = 0; !(await control.evaluate((node) => node.matches(':focus'))); presses++) {
      assert.ok(presses < 30, 'out of reach of the keyboard');
      await page.keyboard.press('Tab');
    }
  }
  return {
    ...{ page, field, button, idle, focused },
    sees: (role, hasText) => page.getByRole(role).filter({ hasText }).waitFor(),
    async submit(fields) {
      for (const [label, text] of Object.entries(fields)) {
        await tabTo(field(label));
        await page.keyboard.press('ControlOrMeta+A');
        await page.keyboard.insertText(text);
      }
      await page.keyboard.press('Enter');
    },
    async press(name) {
      await tabTo(button(name));
      await page.keyboard.press('Enter');
    },
    async isLoggedInAs({ userName }) {
      await page.waitForURL('**/session');
      assert.match(await page.innerText('body'), RegExp(`"userName":"${userName}"`));
    },
    async violations() {
      await idle();
      await page.evaluate(axe);
      const { violations } = await page.evaluate(() => globalThis.axe.run());
      const isTooWide = await page.evaluate(
        () => document.documentElement.scrollWidth > innerWidth,
      );
      return violations
        .map(({ id, nodes }) => `${id}: ${nodes[0].html}`)
        .concat(isTooWide ? 'too wide' : []);
    },
  };
}
