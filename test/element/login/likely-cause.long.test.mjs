// A right password that is refused: this device's ArcotID is out of date, or the account is locked.
import assert from 'node:assert/strict';
import { defaultTexts } from 'passport-arcotid/element';
import { describeWithEachClient } from '../../support/clients.mjs';
import { until } from '../../support/events.mjs';
import { holding, isFinal, PET, startTag, toRecovery, twice } from '../tags.mjs';

const buttons = ({ page }) => page.locator('form > button:visible').allInnerTexts();
const alertOf = ({ page }) => page.getByRole('alert').innerText();
const notesOf = ({ page }) =>
  page.evaluate(() => ({
    lasting: Object.entries(localStorage).filter(([key]) => key.startsWith('arcotid-')),
    cookies: document.cookie.match(/arcotid-[^;]+/g) ?? [],
  }));

/** Puts the login element in place of the page's own, as another page of the site would have it. */
const showLogin = ({ page }) =>
  page.evaluate(() => {
    document.querySelector('main').innerHTML =
      '<arcotid-login roaming-url="/arcotid" next="/session"></arcotid-login>';
  });

describeWithEachClient('a customer whose password is right,', (openPage, scripts) => {
  const start = (options, tag = 'arcotid-login') => startTag(tag, openPage, scripts, options);

  for (const storage of ['HD', 'MEMORY']) {
    it(`with an old ArcotID in ${storage}, is led to the set-up, across reloads`, async () => {
      const site = await start({ storage });
      const { userName } = site.user;
      await site.server.resetPassword({ userName, password: 'zebra-new' });
      const logIn = () => site.submit({ 'User name': userName, Password: 'zebra-new' });
      await logIn();
      await site.sees('alert', 'on another device');
      assert.ok((await buttons(site)).includes('Set up this device again'));
      const key = `arcotid-${userName.toLowerCase()}.v1`;
      assert.deepEqual(
        await notesOf(site),
        storage === 'HD'
          ? { lasting: [[key, '1']], cookies: [] }
          : { lasting: [], cookies: [`${key}=1`] },
      );

      await site.page.reload();
      await site.field('User name').fill(userName);
      await site.sees('alert', 'Your last try here was refused');
      await logIn();
      await site.sees('alert', /did not work either.*recover it/);
      await site.focused(site.button('Set up this device again'));
      await site.press('Set up this device again');
      await site.submit({ [PET]: 'rex' });
      await site.submit({ Password: 'zebra-new' });
      await site.isLoggedInAs(site.user);
      assert.deepEqual([await notesOf(site), site.logins()], [{ lasting: [], cookies: [] }, 3]);
    });

    it(`leaves no note of refusals once her ArcotID in ${storage} is forgotten`, async () => {
      const site = await start({ storage, user: { status: 'locked' } });
      await site.complete();
      await site.sees('alert', 'could not log you in');
      assert.notDeepEqual(await notesOf(site), { lasting: [], cookies: [] });
      await site.page.evaluate(async (userName) => {
        (await import('/files/browser.js')).forget({ userName });
      }, site.user.userName);
      assert.deepEqual(await notesOf(site), { lasting: [], cookies: [] });
    });
  }

  for (const [pause, tries, focus] of [
    [120_000, 1, (site) => site.button('Set up this device again')],
    [0, 2, (site) => site.field('Password')],
  ]) {
    it(`${pause / 1000} s after a download and a recovery elsewhere, is offered the set-up by try ${tries}`, async () => {
      const site = await start({ storage: null });
      const { userName } = site.user;
      await site.page.clock.install();
      await site.submit({ 'User name': userName, Password: 'forgotten' });
      await site.submit({ [PET]: 'rex' });
      await site.sees('alert', 'type your password again');
      await site.server.resetPassword({ userName, password: 'zebra-new' });
      await site.page.clock.fastForward(pause);
      for (let count = 1; count <= tries; count++) {
        await site.submit({ Password: 'zebra-new' });
        await until(() => site.logins() === 1 + count);
      }
      await site.sees('alert', 'on another device');
      assert.ok((await buttons(site)).includes('Set up this device again'));
      await site.focused(focus(site));
    });
  }

  for (const [tag, attributes, advice] of [
    ['arcotid-login', '', 'recover it'],
    ['arcotid-login', 'recovery-url=""', 'contact us'],
    ['arcotid-confirm', '', 'contact us'],
    ['arcotid-password', '', 'contact us'],
  ]) {
    it(`on a locked account, reads "${advice}" in <${tag}> by the second refusal`, async () => {
      const site = await start({ attributes, user: { status: 'locked' } }, tag);
      for (const count of [1, 2]) {
        await site.complete();
        await until(() => site.logins() === count);
        await site.idle();
      }
      assert.match(await alertOf(site), RegExp(`locked.*${advice}`));
    });
  }

  for (const fate of ['its reply is lost', 'she leaves the page']) {
    it(`after a change of which ${fate}, is offered the set-up before any try`, async () => {
      let release;
      const onChange = (req) =>
        fate === 'she leaves the page' ? new Promise((go) => (release = go)) : req.socket.destroy();
      const site = await start({ onChange }, 'arcotid-password');
      site.page.on('dialog', (dialog) => dialog.accept());
      await site.complete();
      if (fate === 'she leaves the page') await until(() => release);
      else await site.sees('alert', 'could not confirm');
      await site.page.reload();
      release?.();
      await showLogin(site);

      const before = site.logins();
      await site.submit({ 'User name': site.user.userName, Password: 'zebra-new' });
      await site.focused(site.button('Set up this device again'));
      assert.match(await alertOf(site), /may already be in force/);
      assert.equal(site.logins(), before);
      await site.press('Set up this device again');
      await site.submit({ [PET]: 'rex' });
      await site.submit({ Password: 'zebra-new' });
      await site.isLoggedInAs(site.user);
    });
  }

  it('after a change that was refused, logs in with no warning', async () => {
    const hold = holding(({ body, path }) => isFinal(body) && path === '/password');
    const site = await start({ checkPassword: () => 'No.', before: [hold] }, 'arcotid-password');
    await site.complete();
    await hold.arrived();
    assert.equal((await notesOf(site)).lasting.length, 1);
    hold.release();
    await site.sees('alert', 'No.');
    await showLogin(site);
    await site.submit({ 'User name': site.user.userName, Password: site.user.password });
    await site.isLoggedInAs(site.user);
  });

  it('is told only what to check after a typo in a recovery, or a password that is too long', async () => {
    const site = await start();
    await toRecovery(site);
    await site.submit({ Code: '000', [PET]: 'rex', ...twice('zebra-new') });
    await site.sees('alert', 'not accepted');
    assert.equal(await alertOf(site), defaultTexts.proofsRefused);
    await site.submit({ Code: site.outbox[0].otp, ...twice('long'.repeat(50)) });
    await site.sees('alert', 'too long');
    assert.equal(await alertOf(site), defaultTexts.not_accepted);
    assert.deepEqual(await notesOf(site), { lasting: [], cookies: [] });
  });

  it('can enter the code that she has after a reload, however late, and with its full stop', async () => {
    const site = await start();
    await site.page.clock.install();
    await toRecovery(site);
    await site.page.clock.fastForward(120_000);
    await site.page.reload();
    await site.focused(site.field('Code'));
    assert.equal(site.events.filter(({ action }) => action === 'send_otp').length, 1);
    await site.submit({ Code: `${site.outbox[0].otp}.`, [PET]: 'rex', ...twice('zebra-new') });
    await site.isLoggedInAs(site.user);
  });

  it('is led back to a mistyped name by the hint, and after asking for another code', async () => {
    const site = await start({ storage: null });
    await site.page.clock.install();
    await site.submit({ 'User name': 'nobdoy', Password: 'any' });
    await site.sees('paragraph', /^If nobdoy is your user name.*go back and correct it/);
    await site.page.clock.fastForward(30_000);
    await site.press('Send another code');
    await site.sees('status', /^If another code arrives/);
    await site.sees('paragraph', 'go back and correct it');
  });

  it('reads the true wait of a rate limit', async () => {
    const limit = (req, res, next) =>
      req.method === 'POST' ? res.set('Retry-After', '894').sendStatus(429) : next();
    const site = await start({ before: [limit] });
    await site.complete();
    await site.sees('alert', 'wait 15 min');
  });

  it('reads no English on a site that has translated every text', async () => {
    const texts = Object.fromEntries(Object.keys(defaultTexts).map((name) => [name, `«${name}»`]));
    const script = `document.querySelector('arcotid-login').texts = ${JSON.stringify(texts)}`;
    const site = await start({ script, user: { status: 'locked' } });
    const english = async () => (await site.element.innerText()).replace(/«\w+»|\s/g, '');
    await site.page.waitForLoadState();
    for (const count of [1, 2]) {
      await site.page.reload();
      await site.field('«userName»').fill(site.user.userName);
      assert.equal(await english(), '');
      await site.submit({ '«password»': site.user.password });
      await until(() => site.logins() === count);
      await site.idle();
      assert.deepEqual([await english(), /^«login/.test(await alertOf(site))], ['', true]);
    }
    await site.submit({ '«userName»': 'nobdoy', '«password»': 'any' });
    await site.field('«code»').waitFor();
    assert.equal(await english(), '');
  });
});
