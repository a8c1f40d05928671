// What <arcotid-enrol>, <arcotid-password> and <arcotid-confirm> say, against what has happened.
import assert from 'node:assert/strict';
import { editing } from '../self-service/routes.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { until } from '../support/events.mjs';
import { isFinal, startTag, TAGS, twice } from './tags.mjs';

/** A `tamper` that has one operation carried out, and then drops its reply. */
const losingReplyOf = (operation) => async (request, pass, res) => {
  const reply = await pass(request);
  return request.operation === operation ? void res.destroy() : reply;
};

describeWithEachClient('<arcotid-enrol>, by keyboard and', (openPage, scripts) => {
  const start = (options) => startTag('arcotid-enrol', openPage, scripts, options);

  it('creates the ArcotID with the chosen questions, remembers the device and logs in', async () => {
    const { page, user, ...site } = await start({ attributes: 'login-url="/login"' });
    const first = await page.getByLabel('Question 1').inputValue();
    await page.getByLabel('Question 2').selectOption(first);
    await site.field('Remember this device').check();
    await site.complete();
    await site.sees('alert', 'different questions');
    await site.focused(page.getByLabel('Question 2'));
    await page.getByLabel('Question 2').selectOption({ index: 3 });
    await site.press('Create my ArcotID');
    await site.isLoggedInAs(user);

    const { qna } = await site.admin.getQuestions({ userName: user.userName, fetchAnswers: true });
    assert.deepEqual(
      qna.map(({ question, answer }) => `${question} ${answer}`),
      [`${first} Rex`, 'Who was your favourite teacher? Oslo'],
    );
    await page.goto(site.url);
    assert.equal(await site.isRemembered(), true);
  });

  for (const [min, max, count] of [
    [3, 5, 3],
    [1, 1, 1],
    [0, 0, 0],
  ]) {
    it(`asks ${count} questions where AuthMinder wants ${min} to ${max}`, async () => {
      const tamper = editing(
        'FetchQnAConfiguration',
        /(minQuestions>)1(.*?maxQuestions>)5/,
        (all, a, b) => a + min + b + max,
      );
      const { page, mainButton } = await start({ tamper });
      await mainButton.waitFor();
      assert.equal(await page.locator('select').count(), count);
    });
  }

  it('says at once that an invitation is refused, and shows no form', async () => {
    const { page, sees } = await start({ isInvited: false });
    await sees('alert', 'invitation is not valid');
    assert.equal(await page.locator('input, button:visible').count(), 0);
  });

  it('offers another try after an outage at the start', async () => {
    const outage = { operation: 'FetchQnAConfiguration', fault: { responseCode: 1000 } };
    const site = await start({ prepare: (page, { server }) => server.misbehave(outage) });
    await site.sees('alert', 'cannot reach');
    await site.press('Try again');
    await site.complete();
    await site.hasLeft();
  });

  it('waits for a `url` that is set late', async () => {
    const site = await start({ attributes: 'url=""' });
    await site.sees('heading', 'Create your ArcotID');
    await site.element.evaluate((node) => (node.url = '/enrol'));
    await site.mainButton.waitFor();
    assert.equal(site.server.calls.FetchQnAConfiguration, 1);
  });

  it("translates the route's sentence for a user who has an ArcotID already", async () => {
    const attributes = `texts='{"enrolRefused":"Abgelehnt"}'`;
    const site = await start({ attributes, user: { password: 'zebra-old' } });
    await site.complete();
    await site.sees('alert', 'Abgelehnt');
    assert.equal(await site.logsIn(site.user, 'zebra-old'), true);
  });
});

for (const tag of ['arcotid-enrol', 'arcotid-password']) {
  describeWithEachClient(`<${tag}>, with a new password and`, (openPage, scripts) => {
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

for (const tag of ['arcotid-password', 'arcotid-confirm']) {
  describeWithEachClient(`<${tag}>, which signs,`, (openPage, scripts) => {
    const start = (options) => startTag(tag, openPage, scripts, options);
    const label = tag === 'arcotid-confirm' ? 'Password' : 'Current password';

    it('says that nothing happened with a stale ArcotID, and how to mend that', async () => {
      const site = await start();
      await site.server.resetPassword({ ...site.user, password: site.user.password });
      await site.complete();
      await site.sees('alert', /refused, and nothing.*another device/);
      await site.focused(site.field(label));
      assert.deepEqual(
        [await site.field(label).inputValue(), site.changes(), site.confirmed],
        ['', [], []],
      );
    });

    it('does not blame the password if the challenge is lost', async () => {
      const noCookie = (req, res, next) =>
        isFinal(req.body) ? req.session.regenerate(next) : next();
      const site = await start({ before: [noCookie] });
      await site.complete();
      await site.sees('alert', /could not (confirm|find out)/);
      assert.equal(site.logins(), 0);
    });

    it('says that the device is not set up, and sends nothing', async () => {
      const site = await start({ storage: null });
      await site.complete();
      await site.sees('alert', 'has not been set up for you');
      assert.deepEqual(site.wire.requests, []);
    });
  });
}

describeWithEachClient('<arcotid-password>, by keyboard and', (openPage, scripts) => {
  it('does not say that nothing was changed if the connection drops, and the browser tries again', async () => {
    const onChange = (req) => void req.socket.destroy();
    const site = await startTag('arcotid-password', openPage, scripts, { onChange });
    await site.complete();
    await site.sees('alert', 'could not confirm');
    assert.equal(await site.logsIn(site.user, 'zebra-new'), true);
  });

  for (const storage of ['HD', 'MEMORY']) {
    it(`renews, logs in, and leaves the ArcotID in ${storage}`, async () => {
      const options = { storage, attributes: 'login-url="/login"', user: { daysLeftToExpire: -2 } };
      const site = await startTag('arcotid-password', openPage, scripts, options);
      await site.complete();
      await site.isLoggedInAs(site.user);
      await site.page.goto(site.url);
      assert.deepEqual(
        [site.changes(), await site.isRemembered()],
        [['ReissueCredential'], storage === 'HD'],
      );
    });
  }
});

describeWithEachClient('<arcotid-confirm>, by keyboard and', (openPage, scripts) => {
  const start = (options) => startTag('arcotid-confirm', openPage, scripts, options);

  for (const [name, onConfirm] of Object.entries({
    'a connection that drops, which the browser tries again': (req, res) => res.destroy(),
    'a reply that is cut off': (req, res) => res.write('{', () => res.destroy()),
    "a gateway's 504": (req, res) => res.sendStatus(504),
    'a redirect': (req, res) => res.redirect('/session'),
  })) {
    it(`does not say that nothing happened after ${name}, and offers no second try`, async () => {
      const site = await start({ onConfirm });
      await site.complete();
      await site.sees('alert', 'It may have.');
      assert.deepEqual(await site.page.getByRole('button').allInnerTexts(), ['Continue']);
      assert.equal(site.confirmed.length, 1);
    });
  }

  it('offers another try after an outage before anything was signed', async () => {
    let isDown = true;
    const down = (req, res, next) =>
      isDown && req.method === 'POST' && !isFinal(req.body) ? res.sendStatus(504) : next();
    const site = await start({ before: [down] });
    await site.complete();
    await site.sees('alert', 'cannot reach');
    isDown = false;
    await site.press('Confirm');
    await site.hasLeft();
  });

  it('does not rule out that a handler has acted before an outage', async () => {
    const site = await start({
      onConfirm: (req, res) => res.status(504).json({ code: 'timeout' }),
    });
    await site.complete();
    await site.sees('alert', 'check before you try again');
  });

  for (const status of [401, 404]) {
    it(`does not ask for another try after a bare ${status} in place of a challenge`, async () => {
      const gone = (req, res, next) => (req.method === 'POST' ? res.sendStatus(status) : next());
      const site = await start({ before: [gone] });
      await site.complete();
      await site.sees('alert', 'may already be done');
      assert.deepEqual(await site.page.getByRole('button').allInnerTexts(), ['Continue']);
    });
  }

  it("shows the handler's own reason for not acting, as text", async () => {
    const onConfirm = (req, res) => res.status(409).json({ code: 'paid', message: '<b>Paid</b>' });
    const site = await start({ onConfirm });
    await site.complete();
    await site.sees('alert', '<b>Paid</b>');
  });
});
