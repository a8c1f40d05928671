import assert from 'node:assert/strict';
import { verifications } from '../../support/app.mjs';
import { afterTest, temporaryFile } from '../../support/cleanup.mjs';
import { describeWithEachClient } from '../../support/clients.mjs';
import { long } from '../../support/sample.mjs';
import { startExampleApp as startWithScripts, user } from '../express-app.mjs';

describeWithEachClient('the example, by keyboard and', (openPage, scripts) => {
  const startExampleApp = (config) => startWithScripts({ scripts, ...config });

  /** Opens the app. After the test, no request may have held a password, nor broken the CSP. */
  async function visit(app, storageState) {
    const page = await openPage({ storageState });
    const [sent, violations] = [[], []];
    page.on('request', (request) =>
      sent.push(
        request
          .allHeaders()
          // A request that is still under way when the page closes.
          .catch(() => request.headers())
          .then((headers) => JSON.stringify([request.url(), headers, request.postData()])),
      ),
    );
    page.on(
      'console',
      (message) =>
        /Content.Security.Policy/.test(message.text()) && violations.push(message.text()),
    );
    page.on('pageerror', (error) => violations.push(error));
    afterTest(async () => {
      assert.ok(sent.length > 0);
      assert.doesNotMatch((await Promise.all(sent)).join(), /zebra/);
      assert.deepEqual(violations, []);
    });
    await page.goto(app.url);

    const { keyboard } = page;
    const focused = (label) => page.getByLabel(label).and(page.locator(':focus')).waitFor();
    const press = (name) => page.getByRole('button', { name, exact: true }).press('Enter');
    const heading = (name) => page.getByRole('heading', { name, exact: true }).waitFor();
    const person = {
      page,
      press,
      heading,
      alert: (text) => page.getByRole('alert').filter({ hasText: text }).waitFor(),
      status: (text) => page.getByRole('status').filter({ hasText: text }).waitFor(),
      async logIn(password = user.password, userName = 'alice') {
        await page.waitForLoadState();
        await focused('User name');
        await keyboard.type(userName);
        await keyboard.press('Tab');
        await person.enterPassword(password);
      },
      async enterPassword(password) {
        await focused('Password');
        await keyboard.type(`${password}\n`);
      },
      async answer(text, { remember } = {}) {
        await focused('First <b>pet</b>?');
        await keyboard.press('ControlOrMeta+A');
        await keyboard.type(text);
        if (remember) for (const key of ['Tab', 'Space']) await keyboard.press(key);
        await keyboard.press('Enter');
      },
      async setUp(options, userName = 'alice') {
        await person.logIn(user.password, userName);
        await person.answer('rex', options);
        await heading(`Welcome, ${userName}`);
        await page.waitForLoadState();
      },
      async logOut(button = 'Log out') {
        await press(button);
        await heading('Log in');
      },
      /** What survives when the browser closes: everything but session cookies. */
      async reopen() {
        const { cookies, origins } = await page.context().storageState();
        return visit(app, { origins, cookies: cookies.filter(({ expires }) => expires > 0) });
      },
    };
    return person;
  }

  async function returningUser() {
    const app = await startExampleApp();
    const person = await visit(app);
    await person.setUp({ remember: true });
    await person.logOut();
    return { ...app, person };
  }

  long(it)('sets up a new device after a wrong answer, and shows the credential', async () => {
    const app = await startExampleApp();
    const person = await visit(app);
    await person.logIn();
    await person.answer('tom');
    await person.alert('not accepted');
    await person.answer('rex');
    await person.heading('Welcome, alice');
    assert.match(
      await person.page.locator('dl').innerText(),
      /DEFAULTORG.*Valid until\s+\d+ \w+ \d{4}/s,
    );
    assert.equal(await person.page.getByRole('note').count(), 0);
    assert.equal(verifications(app.server), 1);
  });

  for (const [remember, afterRestart] of [
    [true, 'Welcome, alice'],
    [false, 'Set up this device'],
  ]) {
    long(it)(
      `${remember ? 'remembers the device' : 'keeps the ArcotID only until the browser closes'}`,
      async () => {
        const person = await visit(await startExampleApp());
        await person.setUp({ remember });
        const later = await person.reopen();
        await later.logIn();
        await later.heading(afterRestart);
      },
    );

    (remember ? it : long(it))(
      `forgets a device that was ${remember ? '' : 'not '}to be remembered`,
      async () => {
        const person = await visit(await startExampleApp());
        await person.setUp({ remember });
        await person.logOut('Forget this device');
        await person.logIn();
        await person.heading('Set up this device');
        await person.press('Back');
        await person.heading('Log in');
      },
    );
  }

  it('takes an ArcotID that is not remembered off the device at a logout', async () => {
    const person = await visit(await startExampleApp());
    await person.setUp();
    assert.notEqual(await person.page.evaluate(() => document.cookie), '');
    await person.logOut();
    assert.equal(await person.page.evaluate(() => document.cookie), '');
    await person.logIn();
    await person.heading('Set up this device');
  });

  for (const script of ['log-out.mjs', 'client.js']) {
    long(it)(`logs out although ${script} has not loaded`, async () => {
      const app = await startExampleApp();
      const person = await visit(app);
      await person.setUp();
      await person.page.route(`**/${script}`, (route) => route.abort());
      await person.page.reload();
      if (script === 'client.js') {
        await person.press('Forget this device');
        await person.alert('did not load');
      }
      await person.logOut();
      await person.page.goto(app.url);
      await person.heading('Log in');
    });
  }

  long(it)("shows the user's name as text, and forgets the ArcotID under that name", async () => {
    const userName = '<i>"al"</i>';
    const person = await visit(await startExampleApp({ users: [{ ...user, userName }] }));
    await person.setUp({}, userName);
    await person.logOut();
    assert.equal(await person.page.evaluate(() => document.cookie), '');
  });

  long(it)('says when a user cannot be set up', async () => {
    const person = await visit(await startExampleApp());
    await person.logIn(user.password, 'nobody');
    await person.alert('cannot be set up');
  });

  long(it)('refuses a wrong password once, then takes the right one', async () => {
    const { person, server } = await returningUser();
    await person.logIn('zebra-wrong');
    await person.alert('could not log you in');
    await person.enterPassword(user.password);
    await person.heading('Welcome, alice');
    assert.equal(verifications(server), 3);
  });

  long(it)('refuses the right password after a lock-out, in the same words', async () => {
    const { person, server } = await returningUser();
    for (const password of ['zebra-1', 'zebra-2', 'zebra-3', user.password]) {
      await person.page.reload();
      await person.logIn(password);
      await person.alert(/We could not log you in|did not work either/);
    }
    assert.equal(verifications(server), 5);
  });

  long(it)(
    'downloads again after a refusal, and does not repeat the attempt by itself',
    async () => {
      const { person, server } = await returningUser();
      await server.resetPassword({ userName: 'alice', password: 'zebra-new' });
      await person.logIn('zebra-new');
      await person.alert('could not log you in');
      await person.press('Set up this device again');
      await person.answer('rex');
      await person.status('enter your password');
      assert.equal(verifications(server), 2);
      await person.enterPassword('zebra-new');
      await person.heading('Welcome, alice');
    },
  );

  long(it)('shows progress, and makes one attempt of an impatient double submit', async () => {
    const { person, server } = await returningUser();
    server.misbehave({ delay: 1000 });
    await person.logIn(`${user.password}\n`);
    await person.status('Logging in');
    await person.heading('Welcome, alice');
    assert.deepEqual([server.calls.GetArcotIDChallenge, verifications(server)], [2, 2]);
  });

  long(it)('tells an outage from a refusal, and recovers', async () => {
    const { person, server, logged } = await returningUser();
    server.misbehave({ drop: true, times: Infinity });
    await person.logIn();
    await person.alert('cannot reach the login service');
    assert.match(logged.join(), /AuthMinder is unavailable/);
    server.behave();
    await person.press('Log in');
    await person.heading('Welcome, alice');
  });

  long(it)("says when the vendor's script is missing", async () => {
    const person = await visit(await startExampleApp({ scripts: [temporaryFile('')] }));
    await person.logIn();
    await person.alert('did not load');
  });
});
