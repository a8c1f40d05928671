// The login element, for a customer with whom things go wrong.
import assert from 'node:assert/strict';
import { describeWithEachClient } from '../../support/clients.mjs';
import { until } from '../../support/events.mjs';
import { PET, startTag, toRecovery, twice } from '../tags.mjs';

describeWithEachClient('<arcotid-login>, for an unlucky customer and', (openPage, scripts) => {
  const start = (options) => startTag('arcotid-login', openPage, scripts, options);
  const buttons = (page) => page.locator('form > button:visible').allInnerTexts();

  for (const storage of ['HD', 'MEMORY']) {
    it(`leaves an ArcotID in ${storage} through a recovery`, async () => {
      const site = await start({ storage });
      await toRecovery(site);
      assert.equal(await site.field('Remember this device').isChecked(), storage === 'HD');
      await site.submit({ Code: site.outbox[0].otp, [PET]: 'rex', ...twice('zebra-new') });
      await site.hasLeft();
      await site.page.goto(site.url);
      assert.equal(await site.isRemembered(), storage === 'HD');
    });
  }

  it("ticks the box when a remembered device is set up again, and keeps the customer's choice", async () => {
    const site = await start();
    await site.submit({ 'User name': site.user.userName, Password: 'wrong' });
    await site.press('Set up this device again');
    const box = site.field('Remember this device');
    assert.equal(await box.isChecked(), true);
    await box.uncheck();
    await site.press('Send me a code instead');
    await site.field('Code').waitFor();
    assert.equal(await box.isChecked(), false);
  });

  for (const [attributes, advice, expected] of [
    ['', 'please recover it', ['Forgot your password?', 'Log in']],
    ['recovery-url=""', 'contact us', ['Log in']],
  ]) {
    it(`says "${advice}" once a fresh ArcotID is refused twice, and offers no other set-up`, async () => {
      const site = await start({ attributes, storage: null, user: { daysLeftToExpire: -30 } });
      await site.complete();
      await site.submit({ [PET]: 'rex' });
      await site.sees('alert', 'type your password again');
      assert.deepEqual(await buttons(site.page), expected.toReversed());
      await site.complete();
      await site.sees('alert', RegExp(`either.*${advice}`));
      assert.deepEqual(await buttons(site.page), expected);
    });
  }

  it('does not claim to send a code for a recovery that closely follows one for the device', async () => {
    const site = await start({ storage: null });
    await site.submit({ 'User name': site.user.userName, Password: 'wrong' });
    await site.press('Send me a code instead');
    await site.field('Code').waitFor();
    await site.submit({ Code: site.outbox[0].otp });
    await site.sees('alert', 'could not log you in');
    await toRecovery(site);
    await site.sees('paragraph', 'a code for something else');
    assert.equal(site.outbox.length, 1);
  });

  it('lets Back cancel a request, unless that has a new password in it', async () => {
    const waiting = [];
    const hold = (req, res, next) => (req.body?.answers ? waiting.push({ req, next }) : next());
    const site = await start({ storage: null, before: [hold] });
    await site.complete();
    await site.submit({ [PET]: 'rex' });
    await until(() => waiting.length === 1);
    await site.button('Back').click();
    await site.sees('heading', 'Log in');
    await until(() => waiting[0].req.socket.destroyed);
    assert.equal(await site.page.getByRole('alert').innerText(), '');

    await toRecovery(site);
    await site.submit({ Code: site.outbox[0].otp, [PET]: 'rex', ...twice('zebra-new') });
    await until(() => waiting.length === 2);
    await site.button('Back').click();
    waiting[1].next();
    await site.hasLeft();
  });

  it('leaves a translation in place while it counts down', async () => {
    const { page, ...site } = await start();
    await toRecovery(site);
    const countdown = page.locator('[aria-disabled=true]');
    await page.$$eval('h2, label, form p, form button:not([aria-disabled])', (nodes) => {
      for (const node of nodes) node.innerHTML = '<font>übersetzt</font>';
    });
    const before = await countdown.innerText();
    await until(async () => (await countdown.innerText()) !== before);
    const shown = (await site.element.innerText()).replaceAll('übersetzt', '').trim();
    assert.match(shown, /^Send another code in \d+ s$/);
  });

  it('says to ask for a new code after five wrong ones, and that codes are limited', async () => {
    const site = await start({ proofs: ['otp'], attributes: 'recovery-proofs="otp"' });
    await toRecovery(site);
    await site.sees('paragraph', 'limited number');
    for (let count = 1; count < 5; count++) {
      await site.submit({ Code: `wrong${count}`, ...twice('zebra-new') });
      await site.sees('alert', 'Please check it');
    }
    for (const Code of ['wrong5', site.outbox[0].otp]) {
      await site.submit({ Code });
      await site.sees('alert', 'Ask for a new code');
    }
  });

  for (const [name, options] of [
    ['the property', { script: "document.querySelector('arcotid-login').codes = false" }],
    ['the attribute', { attributes: 'codes="false"' }],
  ]) {
    it(`offers no code if ${name} \`codes\` is false`, async () => {
      const site = await start({ storage: null, ...options });
      await site.complete();
      await site.field(PET).waitFor();
      assert.deepEqual(await buttons(site.page), ['Continue', 'Back']);
    });
  }

  it('empties its fields when the page is put away, and reloads a restored page that has signed', async () => {
    const { page, ...site } = await start();
    const putAwayAndRestore = () =>
      page.evaluate(() => {
        globalThis.isSamePage = true;
        for (const name of ['pagehide', 'pageshow']) {
          dispatchEvent(new PageTransitionEvent(name, { persisted: true }));
        }
      });
    await site.fill();
    await putAwayAndRestore();
    assert.equal(await site.passwords(), '');

    site.server.misbehave({
      operation: 'VerifyArcotIDSignedChallenge',
      fault: { responseCode: 1000 },
    });
    await site.complete();
    await site.sees('alert', 'cannot reach');
    assert.equal(await page.evaluate(() => globalThis.isSamePage), true);
    await Promise.all([page.waitForEvent('load'), putAwayAndRestore()]);
    assert.equal(await page.evaluate(() => globalThis.isSamePage), undefined);
  });
});
