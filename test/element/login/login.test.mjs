import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describeWithEachClient } from '../../support/clients.mjs';
import { long } from '../../support/sample.mjs';
import { customer, startSite } from '../site.mjs';
import { PET, twice } from '../tags.mjs';

describeWithEachClient('<arcotid-login>, by keyboard and', (openPage, scripts) => {
  async function start(options, device, path = '') {
    const site = await startSite(scripts, options);
    const { userName, password } = site.user;
    const person = await customer(await openPage(device), site.url + path);
    const logIn = (Password = password) => person.submit({ 'User name': userName, Password });
    async function setUp() {
      await logIn();
      await person.submit({ [PET]: 'rex' });
    }
    return { ...site, ...person, logIn, setUp, userName, code: () => site.outbox.at(-1).otp };
  }

  it('sets up a new device after a wrong answer, and then logs in by itself', async () => {
    const { user, userName, ...site } = await start();
    await site.focused(site.field('User name'));
    await site.submit({ 'User name': `${userName} `, Password: user.password });
    await site.sees('paragraph', `as ${userName},`);
    await site.focused(site.field(PET));
    await site.submit({ [PET]: 'tom' });
    await site.sees('alert', 'answers were not accepted');
    await site.submit({ [PET]: 'rex' });
    await site.isLoggedInAs(user);
    assert.equal(site.logins(), 1);
    assert.equal((await site.page.goBack())?.url(), undefined, 'the page with the key is gone');
  });

  it('counts down to another code, keeps the wait across steps, and has a way back from each', async () => {
    const { page, user, userName, ...site } = await start();
    const asked = () => site.events.filter(({ action }) => action === 'send_otp').length;
    await page.clock.install();
    await site.logIn();
    await site.press('Send me a code instead');
    await site.sees('paragraph', 'go back and correct it');
    const waiting = page.getByRole('button', { name: /^Send another code in \d+ s$/ });
    await waiting.press('Enter');
    await site.press('Answer questions instead');
    await site.press('Back');
    assert.equal(await site.field('User name').inputValue(), userName);
    await site.press('Forgot your password?');
    await site.press('Continue');
    await site.sees('paragraph', 'a code for something else');
    await site.press('Back');
    await site.press('Back');
    await site.logIn();
    await waiting.waitFor();
    assert.equal(asked(), 1);

    await page.clock.fastForward(30_000);
    await site.press('Send another code');
    await site.sees('status', 'If another code arrives');
    assert.equal(asked(), 2);
    await site.submit({ Code: site.code().replace(/^.../, '$& ') });
    await site.isLoggedInAs(user);
  });

  it('goes straight to a code where the route asks no questions', async () => {
    const site = await start({ roamingOptions: { questions: false } });
    await site.logIn();
    await site.focused(site.field('Code'));
    await site.submit({ Code: site.code() });
    await site.isLoggedInAs(site.user);
  });

  it('recovers an account with one code, after a slip in each field', async () => {
    const checkPassword = (password) => password === 'weak' && 'Too <i>weak</i>';
    const { user, ...site } = await start({ checkPassword, user: { status: 'locked' } });
    await site.press('Forgot your password?');
    await site.submit({ 'User name': 'nobody' });
    await site.sees('alert', 'check the user name');
    await site.submit({ 'User name': user.userName });
    await site.field('Code').waitFor();
    for (const [fields, problem, culprit] of [
      [
        { Code: site.code(), [PET]: 'tom', ...twice('zebra'), 'Repeat it': 'x' },
        'differ',
        'Repeat it',
      ],
      [twice('zebra'), 'code or the answers', 'Code'],
      [{ [PET]: 'rex', ...twice('weak') }, 'Too <i>weak</i>', 'New password'],
      [twice('abc'), 'Please choose another', 'New password'],
    ]) {
      await site.submit(fields);
      await site.sees('alert', problem);
      await site.focused(site.field(culprit));
    }
    await site.submit(twice('zebra-new'));
    await site.isLoggedInAs(user);
    assert.deepEqual([site.outbox.length, await site.logsIn(user, 'zebra-new')], [1, true]);
  });

  it('offers a new set-up after a refusal, leads with it after a second, and repeats nothing', async () => {
    const { page, user, ...site } = await start();
    await site.setUp();
    await site.isLoggedInAs(user);
    await site.server.resetPassword({ ...user, password: 'from the phone' });
    await page.goto(site.url);
    const buttons = () => page.locator('form > button').allInnerTexts();
    assert.deepEqual(await buttons(), ['Log in', 'Forgot your password?']);

    await site.logIn('from the phone');
    await site.focused(site.field('Password').and(page.locator('[aria-invalid]')));
    assert.deepEqual((await buttons()).slice(0, 2), ['Log in', 'Set up this device again']);
    await site.logIn('from the phone');
    await site.sees('alert', 'on another device');
    assert.equal((await buttons())[0], 'Set up this device again');
    await site.focused(site.button('Set up this device again'));
    await page.keyboard.press('Enter');
    await site.submit({ [PET]: 'rex' });
    await site.sees('status', 'enter your password');
    assert.equal(site.logins(), 3);
    await site.submit({ Password: 'from the phone' });
    await site.isLoggedInAs(user);
  });

  it('makes one attempt of a double click or a second Enter, however quick the refusal', async () => {
    const { page, ...site } = await start();
    await site.logIn('wrong');
    await site.field(PET).fill('tom');
    await site.button('Continue').dblclick({ delay: 60 });
    await site.sees('alert', 'not accepted');
    await site.submit({ [PET]: 'tom' });
    await site.idle();
    assert.equal(site.server.calls.VerifyAnswers, 1);

    await site.submit({ [PET]: 'rex' });
    await site.sees('alert', 'could not log you in');
    site.server.misbehave({ delay: 300 });
    await site.submit({ Password: site.user.password });
    await site.sees('status', 'Logging in');
    await page.keyboard.press('Enter');
    await site.isLoggedInAs(site.user);
    assert.equal(site.logins(), 2);
  });

  it('says that a change may be in force when a gateway gives up, and leads with a new set-up', async () => {
    const gateway = (req, res, next) => (req.body?.password ? res.sendStatus(504) : next());
    const attributes = 'roaming-url="/arcotid" recovery-url="/recover" recovery-proofs="questions"';
    const site = await start({ attributes, proofs: ['questions'], before: [gateway] });
    await site.press('Forgot your password?');
    await site.submit({ 'User name': site.userName });
    await site.submit({ [PET]: 'rex', ...twice('zebra-new') });
    await site.sees('alert', 'could not confirm the change');
    await site.focused(site.button('Set up this device again'));
    assert.deepEqual(site.outbox, []);
  });

  it('says that a new password is in force although the login after it meets an outage', async () => {
    const attributes = 'recovery-url="/recover" recovery-proofs="questions"';
    const site = await start({ attributes, proofs: ['questions'] });
    site.server.misbehave({ operation: 'GetArcotIDChallenge', fault: { responseCode: 1000 } });
    await site.press('Forgot your password?');
    await site.submit({ 'User name': site.userName });
    await site.submit({ [PET]: 'rex', ...twice('zebra-new') });
    await site.sees('alert', 'cannot reach');
    await site.sees('status', 'new password is in force');
  });

  it('offers only what its attributes name', async () => {
    const site = await start({ attributes: '' });
    await site.logIn();
    await site.sees('alert', 'not been set up');
    assert.deepEqual(await site.page.getByRole('button').allInnerTexts(), [
      'Show password',
      'Log in',
    ]);
  });

  it('shows a password on request, hides it again to send, and tells a password manager of each field', async () => {
    const { page, ...site } = await start();
    const kinds = () =>
      page.$$eval('input', (all) =>
        all.map((each) =>
          [each.type, each.autocomplete, each.inputMode, each.name].join(' ').trim(),
        ),
      );
    await site.press('Show password');
    assert.deepEqual(await kinds(), ['text username', 'text current-password']);
    await page.route('**/arcotid', (route) => route.abort());
    await site.logIn();
    await site.sees('alert', 'cannot reach');
    assert.equal((await kinds())[1], 'password current-password');
    await site.press('Forgot your password?');
    await site.press('Continue');
    await site.field('Code').waitFor();
    assert.deepEqual(await kinds(), [
      'text username',
      'text one-time-code numeric',
      'text off',
      'password new-password',
      'password new-password',
      'checkbox',
    ]);
  });

  it('takes properties set before it was defined, and leaves the navigation to whoever cancels', async () => {
    const seen = [];
    const record = (req, res, next) =>
      next(
        void (
          req.method === 'POST' &&
          seen.push(
            ['X-CSRF-Token', 'X-Own', 'X-Fetch']
              .map((name) => req.get(name))
              .concat(req.body.orgName)
              .join(),
          )
        ),
      );
    const script = `
      Object.assign(document.querySelector('arcotid-login'), {
        headers: { 'X-Own': 'own' },
        fetch: (url, init) => (init.headers.set('X-Fetch', 'mine'), fetch(url, init)),
        texts: { logInTitle: 'Hello' },
      });
      document.addEventListener('arcotid-login', (event) => {
        event.preventDefault();
        document.title = event.detail.user.userName;
      });`;
    const attributes =
      'roaming-url="/arcotid" csrf-token="t" org-name="DEFAULTORG" next="/session"';
    const site = await start({ attributes, script, before: [record] });
    await site.sees('heading', 'Hello');
    await site.setUp();
    await site.sees('status', 'You are logged in');
    await site.idle();
    assert.deepEqual(
      [await site.page.title(), await site.field('Password').inputValue()],
      [site.userName, ''],
    );
    assert.deepEqual(seen, Array(4).fill('t,own,mine,DEFAULTORG'));
  });

  for (const [next, path] of [
    ['', '/#part'],
    ['next="//other.test/"', '/'],
    ['next="javascript:alert(1)"', '/?a=1'],
  ]) {
    it(`loads ${path} afresh after a login with ${next || 'no next'}`, async () => {
      const { page, ...site } = await start(
        { attributes: `roaming-url="/arcotid" ${next}` },
        {},
        path,
      );
      await page.evaluate(() => (globalThis.holdsKey = true));
      await site.setUp();
      await page.waitForFunction(() => !globalThis.holdsKey);
      assert.deepEqual([page.url(), site.logins()], [site.url + path, 1]);
    });
  }

  it("runs no script for a javascript: address that has the page's own host", async () => {
    const { page, ...site } = await start({ attributes: 'roaming-url="/arcotid"' });
    await page.locator('arcotid-login').evaluate((element) => {
      element.setAttribute('next', `javascript://${location.host}/%0Aalert(1)`);
      globalThis.holdsKey = true;
    });
    await site.setUp();
    await page.waitForFunction(() => !globalThis.holdsKey);
    assert.equal(page.url(), `${site.url}/`);
  });

  for (const [device, viewport] of Object.entries({
    phone: { width: 320, height: 640 },
    desktop: { width: 1280, height: 800 },
  })) {
    for (const colorScheme of ['light', 'dark']) {
      long(it, device !== 'phone' || colorScheme !== 'light')(
        `passes axe at every step on a ${colorScheme} ${device}`,
        async () => {
          const site = await start({}, { viewport, colorScheme });
          async function check(step) {
            assert.deepEqual(await site.violations(), [], step);
            const path =
              process.env.SCREENSHOTS &&
              join(process.env.SCREENSHOTS, `${device}-${colorScheme}-${step}.png`);
            if (path) await site.page.screenshot({ path, fullPage: true });
          }
          await check('1-login');
          await site.logIn('wrong');
          await site.field(PET).waitFor();
          await check('2-questions');
          await site.press('Send me a code instead');
          await site.submit({ Code: '00000x' });
          await site.sees('alert', 'code was not accepted');
          await check('3-code');
          await site.submit({ Code: site.code() });
          await site.sees('alert', 'could not log you in');
          await site.logIn('wrong');
          await site.sees('alert', 'did not work either');
          await check('4-refused');
          await site.press('Forgot your password?');
          await check('5-who');
          await site.press('Continue');
          await site.field('Code').waitFor();
          await check('6-recover');
        },
      );
    }
  }
});
