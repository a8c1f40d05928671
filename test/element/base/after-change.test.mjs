import assert from 'node:assert/strict';
import { editing } from '../../self-service/routes.mjs';
import { describeWithEachClient } from '../../support/clients.mjs';
import { until } from '../../support/events.mjs';
import { long } from '../../support/sample.mjs';
import { startTag, TAGS, twice } from '../tags.mjs';

/** A `tamper` that has one operation carried out, and then drops its reply. */
const losingReplyOf = (operation) => async (request, pass, res) => {
  const reply = await pass(request);
  return request.operation === operation ? void res.destroy() : reply;
};

for (const tag of ['arcotid-enrol', 'arcotid-password']) {
  const describeTag = long(describeWithEachClient, tag !== 'arcotid-password');
  describeTag(`<${tag}>, with a new password and`, (openPage, scripts) => {
    const start = (options) => startTag(tag, openPage, scripts, options);
    const isInForce = (site) => site.logsIn(site.user, 'zebra-new');
    const buttons = ({ page }) => page.getByRole('button').allInnerTexts();

    it('points at a repetition that differs and at a weak password, and then goes on', async () => {
      const checkPassword = (password) => password === 'weak' && 'Too <i>weak</i>';
      const site = await start({ checkPassword });
      await site.fill();
      await site.submit({ 'Repeat it': 'other' });
      await site.sees('alert', 'differ');
      await site.submit(twice('weak'));
      await site.sees('alert', 'Too <i>weak</i>');
      await site.focused(site.field('New password'));
      assert.equal(site.finals() ?? 0, 0);
      await site.complete();
      await site.hasLeft();
      assert.deepEqual([await isInForce(site), site.logins() > 0], [true, true]);
    });

    it('does not say that nothing happened after a lost reply, and offers no second try', async () => {
      const site = await start({ tamper: losingReplyOf(TAGS[tag].final) });
      await site.complete();
      await site.sees('alert', 'could not confirm');
      assert.deepEqual([await buttons(site), await isInForce(site)], [['Continue'], true]);
      await Promise.all([site.page.waitForEvent('load'), site.press('Continue')]);
      assert.equal(site.page.url(), site.url + (tag === 'arcotid-enrol' ? '/session' : '/'));
    });

    it('asks before the page is left while the new password is on its way, and only then', async () => {
      let release;
      const hold = (req, res, next) => (req.body?.password ? (release = next) : next());
      const { page, ...site } = await start({ before: [hold] });
      const dialogs = [];
      page.on('dialog', (dialog) => dialog.dismiss().then(() => dialogs.push(dialog.type())));
      await site.complete();
      await until(() => release);
      await page.evaluate(() => void setTimeout(() => location.reload()));
      await until(() => dialogs.length > 0);
      release();
      await site.hasLeft();
      assert.deepEqual(dialogs, ['beforeunload']);
    });

    it('says that the password is in force although the browser has not kept the ArcotID', async () => {
      const tooLong = editing('GetArcotID', /(?<=arcotID>)\w/, 'AAAA');
      const site = await start({ tamper: tooLong });
      await site.complete();
      await site.sees('alert', 'did not keep');
      await site.sees('status', 'in force');
      assert.deepEqual([await buttons(site), await isInForce(site)], [['Continue'], true]);
    });

    it('changes nothing if the browser cannot store an ArcotID', async () => {
      const site = await start();
      await site.fill();
      if (tag === 'arcotid-enrol') await site.field('Remember this device').check();
      await site.page.evaluate(() => {
        const { setItem } = Storage.prototype;
        Storage.prototype.setItem = function (key, value) {
          if (value.length > 500) throw new DOMException('Full', 'QuotaExceededError');
          setItem.call(this, key, value);
        };
      });
      await site.mainButton.click();
      await site.sees('alert', 'storage is full');
      assert.deepEqual(site.changes(), []);
    });

    it('says that the password is in force although the login after it fails', async () => {
      const down = (req, res, next) => (req.path === '/login' ? res.sendStatus(503) : next());
      const site = await start({ attributes: 'login-url="/login"', before: [down] });
      await site.complete();
      await site.sees('alert', 'log in with your new password');
      await site.sees('status', 'in force');
      await site.press('Continue');
      await site.hasLeft();
    });
  });
}
