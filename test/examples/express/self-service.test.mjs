import assert from 'node:assert/strict';
import { invitationPath } from '../../../examples/express/invitations.mjs';
import { afterTest } from '../../support/cleanup.mjs';
import { describeWithEachClient } from '../../support/clients.mjs';
import { movableClock } from '../../support/clock.mjs';
import { long } from '../../support/sample.mjs';
import { startExampleApp, user } from '../express-app.mjs';

let count = 0;

describeWithEachClient('the example, by keyboard and', (openPage, scripts) => {
  async function start(given) {
    const userName = `member${++count}`;
    const app = await startExampleApp({
      scripts,
      hasOutbox: true,
      users: [{ ...given, userName }],
    });

    /** A new device. Nothing on it may break the CSP, throw, or be wider than the phone. */
    async function device(path = '/login') {
      const page = await openPage({ viewport: { width: 320, height: 640 } });
      const faults = [];
      page.on('pageerror', (error) => faults.push(error));
      page.on(
        'console',
        (line) => /Content.Security.Policy/.test(line.text()) && faults.push(line.text()),
      );
      afterTest(() => assert.deepEqual(faults, []));
      await page.goto(app.url + path);

      const sees = async (role, text) => {
        await page.getByRole(role).filter({ hasText: text }).waitFor();
        await page.waitForLoadState();
        assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      };
      /** Tabs forward until that control has the focus. */
      async function tabTo(control) {
        await control.waitFor();
        await page.locator('body:not(.busy, :has([data-busy]))').waitFor();
        for (
          let presses = 0;
          !(await control.evaluate((node) => node === document.activeElement));
          presses++
        ) {
          assert.ok(presses < 30, 'out of reach of the keyboard');
          await page.keyboard.press('Tab');
        }
      }
      async function press(role, name, key = 'Enter') {
        await tabTo(page.getByRole(role, { name, exact: true }));
        await page.keyboard.press(key);
      }
      async function submit(fields) {
        await page.waitForLoadState();
        for (const [label, text] of Object.entries(fields)) {
          await tabTo(page.getByLabel(label, { exact: true }));
          await page.keyboard.press('ControlOrMeta+A');
          await page.keyboard.type(text);
        }
        await page.keyboard.press('Enter');
      }
      const logIn = (Password) => submit({ 'User name': userName, Password });
      return { page, sees, press, submit, logIn };
    }

    async function latestCode() {
      const { page } = await device('/outbox');
      assert.match(await page.getByRole('note').innerText(), /For development only/);
      return /code is (\d+)/.exec(await page.getByRole('listitem').first().innerText())[1];
    }
    return { ...app, userName, device, latestCode };
  }
  const twice = (password) => ({ 'New password': password, 'Repeat it': password });

  it('goes from an invitation through a second device, renewal and lock-out to recovery', async function () {
    this.timeout(120_000);
    const advance = movableClock();
    const { server, userName, device, latestCode } = await start({
      password: null,
      daysLeftToExpire: 3,
    });
    const answers = {
      'What was your first pet called?': 'rex',
      'In which town were you born?': 'oslo',
    };

    const invitation = invitationPath(userName, 'test');
    const laptop = await device(invitation);
    await laptop.sees('paragraph', `Welcome, ${userName}`);
    await laptop.press('checkbox', 'Remember this device', 'Space');
    await laptop.submit({ ...twice('too short'), 'Answer 1': 'Rex', 'Answer 2': 'Oslo' });
    await laptop.sees('alert', 'at least 10 characters');
    await laptop.submit(twice('first password'));
    await laptop.sees('status', 'has been created');
    await laptop.press('button', 'Log out');
    await laptop.sees('heading', 'Log in');
    await laptop.logIn('first password');
    await laptop.sees('note', 'expires soon');

    const phone = await device(invitation);
    await phone.sees('alert', 'has been used');
    await phone.page.locator('a.arcotid-link').click();
    await phone.logIn('first password');
    await phone.sees('paragraph', `as ${userName}`);
    await phone.press('button', 'Send me a code instead');
    await phone.sees('paragraph', 'your code');
    await phone.submit({ Code: await latestCode() });
    await phone.sees('heading', `Welcome, ${userName}`);

    await laptop.press('link', 'Renew it now');
    await laptop.sees('heading', 'Renew your ArcotID');
    await laptop.submit({
      'Current password': 'first password',
      ...twice('second password'),
      'Repeat it': 'other',
    });
    await laptop.sees('alert', 'differ');
    await laptop.submit({ 'Repeat it': 'second password' });
    await laptop.sees('status', 'password has been changed');
    assert.deepEqual(
      [server.calls.ReissueCredential, await laptop.page.getByRole('note').count()],
      [1, 0],
    );

    // The phone is logged out, and its stale ArcotID fails like a wrong password until the lock.
    for (let attempt = 0; attempt < 3; attempt++) {
      await phone.page.goto(new URL('/', phone.page.url()).href);
      await phone.logIn('second password');
      await phone.sees('button', 'Set up this device again');
    }
    await laptop.press('button', 'Log out');
    await laptop.sees('heading', 'Log in');
    await laptop.logIn('second password');
    await laptop.sees('alert', 'could not log you in');

    advance(30_001);
    await laptop.press('button', 'Forgot your password?');
    await laptop.sees('heading', 'Recover your account');
    await laptop.submit({ 'User name': userName });
    await laptop.sees('paragraph', `new password for ${userName}`);
    await laptop.submit({ Code: 'wrong', ...answers, ...twice('third password') });
    await laptop.sees('alert', 'not accepted');
    await laptop.submit({ Code: await latestCode() });
    await laptop.sees('heading', `Welcome, ${userName}`);
    assert.deepEqual([server.calls.ResetCredential, server.calls.EnableCredential], [1, 1]);
  });

  it('confirms a payment and changes a password, each after a wrong password', async () => {
    const { server, device } = await start(user);
    const { page, logIn, submit, sees, press } = await device();
    await logIn(user.password);
    await submit({ 'First <b>pet</b>?': 'rex' });
    await sees('paragraph', 'and logs you out');

    await press('link', 'Pay 25.00 to Corner Bookshop');
    await sees('button', 'Pay 25.00');
    const confirmation = page.url();
    await submit({ Password: 'wrong' });
    await sees('alert', 'nothing was confirmed');
    await submit({ Password: user.password });
    await sees('status', 'You have paid 25.00 to Corner Bookshop.');
    await press('link', 'Back to your account');

    await press('link', 'Change your password');
    await sees('heading', 'Change your password');
    await submit({ 'Current password': 'wrong', ...twice('second password') });
    await sees('alert', 'current password was refused');
    await submit({ 'Current password': user.password });
    await sees('status', 'password has been changed');
    assert.equal(server.calls.ResetCredential, 1);
    await page.goto(confirmation);
    await sees('heading', 'Paid');
  });

  long(it)(
    'keeps a bill through the end of a session and a lost reply, and offers no Cancel once it is sent',
    async () => {
      const { server, device, userName } = await start(user);
      const { page, logIn, submit, sees, press } = await device();
      await logIn(user.password);
      await submit({ 'First <b>pet</b>?': 'rex' });
      await press('link', 'Pay 25.00 to Corner Bookshop');
      await sees('definition', userName);
      const [confirmation, cancel] = [page.url(), page.getByRole('link', { name: 'Cancel' })];

      await page.context().clearCookies({ name: 'session' });
      await submit({ Password: user.password });
      await press('button', 'Reload this page');
      await logIn(user.password);
      await sees('button', 'Pay 25.00');
      await press('link', 'Cancel');
      await press('link', 'Pay 25.00 to Corner Bookshop');
      await cancel.waitFor();

      await page.route(confirmation, async (route) => {
        if (!route.request().postData()?.includes('signedChallenge')) return route.continue();
        await cancel.waitFor({ state: 'hidden' });
        await route.fetch();
        await route.abort();
      });
      await submit({ Password: user.password });
      await sees('alert', 'could not find out');
      assert.equal(await cancel.isVisible(), false);
      await page.context().clearCookies({ name: 'session' });
      await page.goto(new URL('/', confirmation).href);
      await logIn(user.password);
      await sees('listitem', '25.00 to Corner Bookshop: paid');
      assert.equal(server.calls.VerifyArcotIDSignedChallenge, 4);
    },
  );
});

describe("the example's invitations", () => {
  it('enrol nobody when they are forged, expired or missing', async () => {
    const advance = movableClock();
    const app = await startExampleApp({ users: [{ userName: 'dave', password: null }] });
    const expired = invitationPath('dave', 'test');
    advance(4 * 86_400_000);
    for (const path of [invitationPath('dave', 'other secret'), expired, '/invitation/x']) {
      const browser = app.browser();
      await browser.get(path).expect(200, /user-name=""/);
      await browser.post(path).send({}).expect(401);
      await browser.post(path).send({ password: 'long enough' }).expect(401);
    }
    assert.equal(app.server.calls.CreateCredential, 0);
  });

  it('enrol a user who has questions already, and are then used up under any spelling', async () => {
    const app = await startExampleApp({ users: [{ ...user, password: null }] });
    const [browser, path] = [app.browser(), invitationPath('alice', 'test')];
    await browser.get(path).expect(200, /user-name="alice"/);
    await browser
      .post(path)
      .send({})
      .expect(200, /"maxQuestions":0/);
    await browser.post(path).send({ password: 'long enough' }).expect(200);
    // The last character of a signature has two bits to spare.
    const twin = path.slice(0, -1) + String.fromCharCode(path.charCodeAt(path.length - 1) + 1);
    for (const used of [path, twin]) {
      await browser.post(used).send({ password: 'long enough' }).expect(401);
    }
    assert.equal(app.server.calls.CreateCredential, 1);
  });

  it('come with no outbox, codes or recovery unless there is a sender', async () => {
    const browser = (await startExampleApp()).browser();
    for (const path of ['/outbox', '/recover']) await browser.get(path).expect(404);
    assert.doesNotMatch((await browser.get('/login')).text, /recover|outbox/);
  });
});
