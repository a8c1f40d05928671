// The main button and the advice follow what has happened, also across a reload and a change of name.
import assert from 'node:assert/strict';
import { describeWithEachClient } from '../../support/clients.mjs';
import { until } from '../../support/events.mjs';
import { holding, isFinal, PET, startTag, toRecovery, twice } from '../tags.mjs';

const [LOG_IN, SET_UP, FORGOT] = ['Log in', 'Set up this device again', 'Forgot your password?'];
const buttons = ({ page }) => page.locator('form > button:visible').allInnerTexts();
const mainButton = ({ page }) => page.locator('.arcotid-primary').innerText();
const alertOf = ({ page }) => page.getByRole('alert').innerText();
const codesAskedFor = ({ events }) => events.filter(({ action }) => action === 'send_otp').length;

async function isRefused(site, Password = 'wrong') {
  const before = site.logins();
  await site.submit({ 'User name': site.user.userName, Password });
  await until(() => site.logins() > before);
  await site.idle();
}

async function setUpAgain(site) {
  await site.press(SET_UP);
  await site.submit({ [PET]: 'rex' });
  await site.sees('status', 'enter your password');
}

describeWithEachClient('<arcotid-login>, after a refusal and', (openPage, scripts) => {
  const start = (options, tag = 'arcotid-login') => startTag(tag, openPage, scripts, options);

  it('on a new device, first asks for the password again', async () => {
    const site = await start({ storage: null });
    await site.submit({ 'User name': site.user.userName, Password: 'a typo' });
    await site.submit({ [PET]: 'rex' });
    await site.sees('alert', 'type your password again');
    assert.deepEqual([await mainButton(site), await buttons(site)], [LOG_IN, [LOG_IN, FORGOT]]);
    await site.focused(site.field('Password'));
    await site.submit({ Password: site.user.password });
    await site.isLoggedInAs(site.user);
  });

  for (const [remedy, tryIt] of [
    ['a new set-up', setUpAgain],
    ['a third try', () => {}],
  ]) {
    it(`leads a locked customer to recovery once ${remedy} has failed, also after a reload`, async () => {
      const site = await start({ user: { status: 'locked' } });
      await isRefused(site, site.user.password);
      await isRefused(site, site.user.password);
      assert.equal(await mainButton(site), SET_UP);
      await tryIt(site);
      await isRefused(site, site.user.password);
      assert.equal(await mainButton(site), FORGOT);

      await site.page.reload();
      await site.field('User name').fill(site.user.userName);
      await site.sees('alert', /on another device.*locked.*recover it/);
      assert.equal(await mainButton(site), FORGOT);
      assert.deepEqual(await buttons(site), [FORGOT, LOG_IN, SET_UP]);
      await toRecovery(site);
      await site.submit({ Code: site.outbox[0].otp, [PET]: 'rex', ...twice('zebra-new') });
      await site.isLoggedInAs(site.user);
    });
  }

  for (const triesFirst of [false, true]) {
    it(`says to try the old password if a change was not made${triesFirst ? ', even after a try before the set-up' : ''}`, async () => {
      const gateway = (req, res, next) =>
        req.path === '/password' && isFinal(req.body) ? res.sendStatus(504) : next();
      const site = await start({ before: [gateway] }, 'arcotid-password');
      await site.complete();
      await site.sees('alert', 'could not confirm');
      await site.page.evaluate(() => {
        document.querySelector('main').innerHTML =
          '<arcotid-login roaming-url="/arcotid" recovery-url="/recover" next="/session"></arcotid-login>';
      });
      await site.submit({ 'User name': site.user.userName, Password: 'zebra-new' });
      await site.focused(site.button(SET_UP));
      if (triesFirst) await isRefused(site, 'zebra-new');
      await setUpAgain(site);
      await isRefused(site, 'zebra-new');
      assert.match(await alertOf(site), /try your old one\.$/);
      assert.equal(await mainButton(site), LOG_IN);
      await site.submit({ Password: site.user.password });
      await site.isLoggedInAs(site.user);
    });
  }

  it('shows the warning and its buttons only while the field holds that name', async () => {
    const site = await start();
    await isRefused(site);
    await isRefused(site);
    await site.field('User name').fill('bob');
    assert.deepEqual(
      [await alertOf(site), await mainButton(site), await buttons(site)],
      ['', LOG_IN, [LOG_IN, FORGOT]],
    );
    await site.field('User name').fill(site.user.userName);
    await site.sees('alert', 'Your last try here was refused');
    assert.equal(await mainButton(site), SET_UP);
    await site.focused(site.field('User name'));
  });

  it('counts it for the name that was sent, though another is typed meanwhile', async () => {
    const hold = holding(({ body }) => isFinal(body));
    const site = await start({ before: [hold] });
    await site.submit({ 'User name': site.user.userName, Password: 'wrong' });
    await hold.arrived();
    await site.field('User name').fill('bob');
    hold.release();
    await site.sees('alert', 'could not log you in');
    assert.equal(await site.field('User name').inputValue(), site.user.userName);
  });
});

describeWithEachClient('<arcotid-login>, at the code and', (openPage, scripts) => {
  async function startAtCode() {
    const site = await startTag('arcotid-login', openPage, scripts, { storage: null });
    await site.page.clock.install();
    await site.complete();
    await site.press('Send me a code instead');
    await site.field('Code').waitFor();
    return site;
  }

  it('comes back to it after a reload, and asks for no other', async () => {
    const site = await startAtCode();
    await site.page.clock.fastForward(120_000);
    await site.page.reload();
    await site.focused(site.field('Code'));
    await site.sees('paragraph', `as ${site.user.userName},`);
    await site.submit({ Code: site.outbox[0].otp });
    await site.submit({ Password: site.user.password });
    await site.isLoggedInAs(site.user);
    assert.equal(codesAskedFor(site), 1);
  });

  it('comes back to a request as the release before noted it', async () => {
    const site = await startAtCode();
    await site.page.evaluate((userName) => {
      const note = { userName, url: '/arcotid', againAt: Date.now(), tries: 0 };
      sessionStorage.setItem('arcotid-code-request-v1', JSON.stringify(note));
    }, site.user.userName.toLowerCase());
    await site.page.reload();
    await site.submit({ Code: site.outbox[0].otp });
    await site.sees('status', 'enter your password');
  });

  for (const [cause, bringAbout] of [
    ['she has gone back', (site) => site.press('Back')],
    ['the code has expired', (site) => site.page.clock.fastForward(600_000)],
  ]) {
    it(`shows an empty login after a reload if ${cause}`, async () => {
      const site = await startAtCode();
      await bringAbout(site);
      await site.page.reload();
      await site.idle();
      assert.deepEqual([await site.field('User name').inputValue(), codesAskedFor(site)], ['', 1]);
    });
  }

  it('gives each advice once, and the name first, also after asking for another code', async () => {
    const site = await startAtCode();
    await site.page.clock.fastForward(30_000);
    await site.press('Send another code');
    await site.sees('status', 'If another code arrives');
    assert.deepEqual(
      (await site.element.innerText()).match(/go back|none arrives|limited|later|contact us/g),
      ['go back', 'limited', 'none arrives', 'later', 'contact us'],
    );
  });
});
