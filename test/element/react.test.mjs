import assert from 'node:assert/strict';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import express from 'express';
import { defaultTexts } from 'passport-arcotid/element';
import { temporaryFolder } from '../support/cleanup.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { root, runNode } from '../support/process.mjs';
import { customer, startSite } from './site.mjs';

describeWithEachClient(
  '<arcotid-login>, in a React application built by Vite and',
  (openPage, scripts) => {
    it('sets up a device and recovers an account, in German only', async () => {
      const built = temporaryFolder();
      const args = ['build', join(root, 'test/element/react'), '--outDir', built];
      const { code, stderr } = await runNode(['node_modules/vite/bin/vite.js', ...args]);
      assert.equal(code, 0, stderr);
      const { url, user, outbox } = await startSite(scripts, { before: [express.static(built)] });
      const { page, submit, press, sees, field } = await customer(await openPage(), url);
      await page.addScriptTag({ url: '/files/client.js' });
      async function assertGerman() {
        const shown = await page.innerText('main');
        const english = Object.values(defaultTexts).filter(
          (text) => text !== '' && text !== 'Code' && shown.includes(text),
        );
        assert.deepEqual(english, []);
      }

      await submit({ Benutzername: user.userName, Passwort: 'falsch' });
      await sees('paragraph', `dass Sie ${user.userName} sind`);
      await assertGerman();
      await submit({ '<b>Pet</b>?': 'rex' });
      await sees('alert', 'abgelehnt');
      await assertGerman();
      await press('Passwort vergessen?');
      await press('Weiter');
      await field('Einmalcode').waitFor();
      const twice = (password) => ({ 'Neues Passwort': password, 'Noch einmal': password });
      await submit({ Einmalcode: outbox[0].otp, '<b>Pet</b>?': 'rex', ...twice('abc') });
      await sees('alert', 'ein anderes Passwort');
      await assertGerman();
      assert.equal(
        await page.locator('arcotid-login').evaluate((node) => getComputedStyle(node).display),
        'block',
      );
      await submit(twice('Grüße aus Köln'));
      await sees('heading', `Willkommen, ${user.userName}`);
    });
  },
);

describeWithEachClient(
  "the manual's React snippet, rendered on a server, and",
  (openPage, scripts) => {
    it('hydrates without an error, and logs in with its token', async () => {
      const [folder, tokens] = [temporaryFolder(), new Set()];
      const bundle = (name, code, options) =>
        buildSync({
          stdin: {
            contents: `import { Login } from './examples/recipes/react/login.tsx';
            const app = <main><Login csrfToken="token" /></main>; ${code}`,
            resolveDir: root,
            loader: 'jsx',
          },
          ...{ bundle: true, jsx: 'automatic', outfile: join(folder, name), ...options },
        });
      bundle('server.cjs', "console.log(require('react-dom/server').renderToString(app))", {
        platform: 'node',
      });
      bundle(
        'app.js',
        "require('react-dom/client').hydrateRoot(document.getElementById('app'), app)",
      );
      const { stdout: rendered } = await runNode([join(folder, 'server.cjs')]);

      const asDevice = (req, res, next) => {
        if (req.method === 'POST') tokens.add(req.get('X-CSRF-Token'));
        req.url = { '/device': '/arcotid', '/account': '/session' }[req.url] ?? req.url;
        next();
      };
      const { url, user } = await startSite(scripts, {
        head: '<script defer src="/app.js"></script><script defer src="/files/client.js"></script>',
        wrap: () => `<div id="app">${rendered.trim()}</div>`,
        before: [express.static(folder), asDevice],
      });
      const { page, submit } = await customer(await openPage(), url);
      await submit({ 'User name': user.userName, Password: user.password });
      await submit({ '<b>Pet</b>?': 'rex' });
      await page.waitForURL('**/account');
      assert.deepEqual([...tokens], ['token']);
    });
  },
);
