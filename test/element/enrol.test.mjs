import assert from 'node:assert/strict';
import { editing } from '../self-service/routes.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { startTag, twice } from './tags.mjs';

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

  it('offers no questions to a user who has some, and she enrols and keeps hers', async () => {
    const { page, user, ...site } = await start({
      attributes: 'login-url="/login"',
      user: { questions: { 'Pet?': 'rex' } },
    });
    await site.mainButton.waitFor();
    assert.equal(await page.getByLabel(/^(Question|Answer) /).count(), 0);
    await site.submit(twice('zebra-new'));
    await site.isLoggedInAs(user);

    const { qna } = await site.admin.getQuestions({ userName: user.userName, fetchAnswers: true });
    assert.deepEqual(
      qna.map(({ question, answer }) => `${question} ${answer}`),
      ['Pet? rex'],
    );
  });

  it("shows the whole of a chosen question, which a phone's menu may cut off", async () => {
    const { page, sees } = await start();
    const menu = page.getByRole('combobox').first();
    const [chosen] = await menu.selectOption({ index: 2 });
    await sees('paragraph', chosen);
  });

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
