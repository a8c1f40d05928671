// The words and the way on, for each tag and each outcome. Chromium itself repeats a POST whose
// connection drops before any reply, so the repeated requests here are real.
import assert from 'node:assert/strict';
import { fillLocalStorage } from '../browser/device.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { until } from '../support/events.mjs';
import { long } from '../support/sample.mjs';
import { isFinal, PET, startTag, TAGS, toRecovery, twice } from './tags.mjs';

const buttons = ({ page }) => page.locator('form > button:visible').allInnerTexts();
const alertOf = ({ page }) => page.getByRole('alert').innerText();

/** Middleware that drops the first final request in place of its reply, and may refuse the second. */
function droppingOnce(statusOfSecond) {
  function drop(req, res, next) {
    if (!isFinal(req.body) || req.path === '/login') return next();
    drop.count += 1;
    if (drop.count === 1) res.end = () => req.socket.destroy();
    return drop.count === 2 && statusOfSecond ? res.sendStatus(statusOfSecond) : next();
  }
  return Object.assign(drop, { count: 0 });
}

describeWithEachClient('a POST that Chromium repeats,', (openPage, scripts) => {
  for (const status of [undefined, 401, 403, 404, 429]) {
    const fate = status ? `gets middleware's ${status}` : 'reaches the route';

    long(it, status !== undefined)(
      `and that ${fate}, leaves a payment and a password change in doubt`,
      async () => {
        for (const [tag, words] of [
          ['arcotid-confirm', 'It may have.'],
          ['arcotid-password', 'could not confirm the change'],
        ]) {
          const drop = droppingOnce(status);
          const site = await startTag(tag, openPage, scripts, { before: [drop] });
          await site.complete();
          await site.sees('alert', words);
          assert.deepEqual([drop.count, site.finals(), await buttons(site)], [2, 1, ['Continue']]);
        }
      },
    );
  }

  for (const [name, status] of [
    ['an ArcotID that exists', undefined],
    ['an invitation that is used up', 401],
  ]) {
    it(`and that meets ${name}, leads from the enrolment to the login`, async () => {
      const drop = droppingOnce(status);
      const site = await startTag('arcotid-enrol', openPage, scripts, { before: [drop] });
      await site.complete();
      await site.sees('alert', 'even just now, try to log in with it');
      assert.deepEqual([drop.count, await site.logsIn(site.user, 'zebra-new')], [2, true]);
      await site.page.getByRole('link', { name: 'Go to the login' }).click();
      await site.hasLeft();
    });
  }

  long(it)('after a recovery, claims nothing, and leaves the customer a way in', async () => {
    const drop = droppingOnce();
    const site = await startTag('arcotid-login', openPage, scripts, { before: [drop] });
    await toRecovery(site);
    await site.submit({ Code: site.outbox[0].otp, [PET]: 'rex', ...twice('zebra-new') });
    await site.sees('alert', /^The code or the answers were not accepted/);
    for (const name of ['Back', 'Back']) await site.press(name);
    await site.submit({ Password: 'zebra-new' });
    await site.press('Set up this device again');
    await site.submit({ [PET]: 'rex' });
    await site.submit({ Password: 'zebra-new' });
    await site.isLoggedInAs(site.user);
    assert.deepEqual([drop.count, site.server.calls.ResetCredential], [2, 1]);
  });
});

describeWithEachClient('the elements, when something fails halfway,', (openPage, scripts) => {
  const start = (tag, options) => startTag(tag, openPage, scripts, options);

  for (const tag of ['arcotid-enrol', 'arcotid-password', 'arcotid-login']) {
    long(it, tag !== 'arcotid-enrol')(
      `say in <${tag}> that the password is in force, though localStorage filled up meanwhile`,
      async () => {
        const site = await start(tag, { onChange: () => site.page.evaluate(fillLocalStorage) });
        if (tag === 'arcotid-enrol') await site.field('Remember this device').check();
        if (tag === 'arcotid-login') {
          await toRecovery(site);
          await site.submit({ Code: site.outbox[0].otp, [PET]: 'rex', ...twice('zebra-new') });
        } else await site.complete();
        await site.sees('status', 'new password is in force');
        assert.match((await buttons(site))[0], /^(Continue|Set up this device again)$/);
        assert.equal(await site.logsIn(site.user, 'zebra-new'), true);
      },
    );
  }

  for (const tag of Object.keys(TAGS)) {
    long(it, tag !== 'arcotid-confirm')(
      `offer in <${tag}> to reload a page whose CSRF token is refused`,
      async () => {
        let isStale = true;
        const csrf = (req, res, next) =>
          isStale && req.method === 'POST' ? res.sendStatus(403) : next();
        const site = await start(tag, { before: [csrf] });
        if (tag !== 'arcotid-enrol') await site.complete();
        await site.sees('alert', 'This page has expired');
        isStale = false;
        await Promise.all([site.page.waitForEvent('load'), site.press('Reload this page')]);
        await site.complete();
        await site.hasLeft();
      },
    );
  }

  it('say that nothing was confirmed after an outage in the strategy, and take another try', async () => {
    const site = await start('arcotid-confirm');
    site.server.misbehave({
      operation: 'VerifyArcotIDSignedChallenge',
      fault: { responseCode: 1000 },
    });
    await site.complete();
    await site.sees('alert', 'nothing was confirmed');
    await site.complete();
    await site.hasLeft();
    assert.equal(site.confirmed.length, 1);
  });

  it("do not take a gateway's page for a confirmation", async () => {
    const gateway = (req, res, next) => (isFinal(req.body) ? res.send('<html>Back soon') : next());
    const site = await start('arcotid-confirm', { before: [gateway] });
    await site.complete();
    await site.sees('alert', 'could not find out');
  });

  it('ask before a link is followed while a confirmation is under way, and only then', async () => {
    let release;
    const hold = (req, res, next) => (isFinal(req.body) ? (release = next) : next());
    const wrap = (element) => `${element}<a href="/blank">Cancel</a>`;
    const { page, ...site } = await start('arcotid-confirm', { before: [hold], wrap });
    const dialogs = [];
    page.on('dialog', (dialog) => dialog.dismiss().then(() => dialogs.push(dialog.type())));
    await site.complete();
    await until(() => release);
    await page.evaluate(() => void setTimeout(() => document.querySelector('a').click()));
    await until(() => dialogs.length > 0);
    release();
    await site.hasLeft();
    assert.deepEqual(dialogs, ['beforeunload']);
  });

  it('lead an enrolled customer from an old invitation to the login', async () => {
    const site = await start('arcotid-enrol', { isInvited: false });
    await site.sees('alert', 'or has been used');
    assert.deepEqual(await site.violations(), []);
    await site.page.getByRole('link', { name: 'Go to the login' }).click();
    await site.hasLeft();
  });

  it('promise no code to a mistyped name, and say that a refused code may have expired', async () => {
    const site = await start('arcotid-login', { storage: null });
    await site.submit({ 'User name': 'nobdoy', Password: 'any' });
    await site.sees('paragraph', /^If nobdoy is your user name, look for/);
    await site.submit({ Code: '12345' });
    await site.sees('alert', 'or has expired');
  });

  it("do not blame the password for the strategy's signedChallengeField", async () => {
    const site = await start('arcotid-login', {
      app: { options: { signedChallengeField: 'proof' } },
    });
    await site.complete();
    await site.sees('alert', 'Something went wrong');
    assert.deepEqual(await buttons(site), ['Log in', 'Forgot your password?']);
  });

  it("fill the user's name into an error's text, but not into a route's message", async () => {
    const attributes = `roaming-url="" texts='{"no_arcotid":"Nichts für {userName}"}'`;
    const site = await start('arcotid-login', { storage: null, attributes });
    await site.complete();
    await site.sees('alert', `Nichts für ${site.user.userName}`);

    const other = await start('arcotid-password', { checkPassword: () => 'No {userName}' });
    await other.complete();
    await other.sees('alert', 'No {userName}');
  });

  long(it)(
    "count AuthMinder's refusals of a new password as tries of the code, and checkPassword's not",
    async () => {
      const site = await start('arcotid-login', { checkPassword: (text) => text === 'weak' });
      await toRecovery(site);
      await site.field('Code').fill(site.outbox[0].otp);
      await site.field(PET).fill('rex');
      for (const [index, password] of ['weak', 'a', 'b', 'c', 'd', 'e'].entries()) {
        await site.submit(twice(password));
        await site.sees('alert', 'Please choose another');
        await site.idle();
        assert.equal(/Ask for a new code/.test(await alertOf(site)), index === 5);
      }
      await site.submit(twice('zebra-new'));
      await site.sees('alert', /^That code has been tried too often. Ask for a new code/);
    },
  );
});
