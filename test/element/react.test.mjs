import assert from 'node:assert/strict';
import { join } from 'node:path';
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
          (text) => text !== 'Code' && shown.includes(text),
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
