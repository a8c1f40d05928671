// What the fields hold, say and send.
import assert from 'node:assert/strict';
import { editing } from '../self-service/routes.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { HEAD } from './site.mjs';
import { PET, startTag, twice } from './tags.mjs';

describeWithEachClient("the elements' fields,", (openPage, scripts) => {
  const start = (tag, options) => startTag(tag, openPage, scripts, options);
  const qnaOf = async ({ admin, user }) =>
    (await admin.getQuestions({ userName: user.userName, fetchAnswers: true })).qna.map(
      ({ question, answer }) => [question, answer],
    );

  for (const tag of ['arcotid-enrol', 'arcotid-password']) {
    it(`in <${tag}>, stay filled after a refused new password, which Chromium would offer to save`, async () => {
      const site = await start(tag);
      await site.fill();
      await site.submit(twice('abc'));
      await site.sees('alert', 'choose another');
      assert.equal(await site.passwords(), `${site.user.password ?? ''}abcabc`);
    });
  }

  it('take a password that is typed again after a refusal, whatever is offered', async () => {
    for (const [storage, refusals] of [
      [null, 1],
      ['HD', 2],
    ]) {
      const { page, user, ...site } = await start('arcotid-login', {
        storage,
        user: { password: 'correct horse' },
      });
      for (let count = 1; count <= refusals; count++) {
        await site.submit({ 'User name': user.userName, Password: 'wrong' });
        if (!storage) await site.submit({ [PET]: 'rex' });
        await site.sees('alert', count === 1 ? 'could not log you in' : 'did not work either');
      }
      if (!storage) await site.focused(site.field('Password'));
      await page.keyboard.type('correct horse\n');
      await site.isLoggedInAs(user);
    }
  });

  it('show a translated question, send the original, and trim the answers', async () => {
    const pet = 'What was your first pet called?';
    const site = await start('arcotid-enrol', {
      attributes: `texts='{"${pet}":"Votre animal ?"}'`,
    });
    await site.fill();
    assert.equal(await site.page.locator('option:checked').first().innerText(), 'Votre animal ?');
    await site.submit({ 'Answer 1': ' Rex le chien ' });
    await site.hasLeft();
    assert.deepEqual((await qnaOf(site))[0], [pet, 'Rex le chien']);

    const attributes = `texts='{"${PET}":"Animal ?"}'`;
    const login = await start('arcotid-login', { storage: null, attributes });
    await login.complete();
    await login.submit({ 'Animal ?': 'rex ' });
    await login.hasLeft();
    assert.match(
      login.wire.requests.find(({ operation }) => operation === 'VerifyAnswers').body,
      />rex</,
    );
  });

  it('have the keyboard that `code-inputmode` names', async () => {
    const site = await start('arcotid-login', {
      storage: null,
      attributes: 'code-inputmode="text"',
    });
    await site.complete();
    await site.press('Send me a code instead');
    assert.equal(await site.field('Code').getAttribute('inputmode'), 'text');
  });

  /** A `tamper` for an AuthMinder that demands `min` questions, and offers only `list`. */
  const offering = (min, list) =>
    editing(
      'FetchQnAConfiguration',
      /(?<=minQuestions>)1(.*?)<m:questions>.*<\/m:questions>/,
      (all, between) =>
        min + between + list.map((text) => `<m:questions>${text}</m:questions>`).join(''),
    );

  for (const list of [[], ['Pet?']]) {
    it(`let the customer write what is missing if AuthMinder wants 2 questions and offers ${list.length}`, async () => {
      const site = await start('arcotid-enrol', { tamper: offering(2, list) });
      await site.fill();
      if (list.length === 0) await site.field('Question 1').fill('Pet?');
      await site.submit({ 'Question 2': 'Pet? ' });
      await site.sees('alert', 'different questions');
      await site.submit({ 'Question 2': 'Town? ' });
      await site.hasLeft();
      assert.deepEqual(await qnaOf(site), [
        ['Pet?', 'Rex'],
        ['Town?', 'Oslo'],
      ]);
    });
  }

  it('speak of no questions if none is needed', async () => {
    const site = await start('arcotid-enrol', { tamper: offering(0, []) });
    await site.mainButton.waitFor();
    assert.doesNotMatch(await site.element.innerText(), /question/i);
  });

  it('load the questions with the headers that a later module sets', async () => {
    const seen = [];
    function slowModule(req, res, next) {
      if (req.method === 'POST') seen.push(req.get('X-Own'));
      if (req.path !== '/late.js') return next();
      const script = "document.querySelector('arcotid-enrol').headers = { 'X-Own': 'yes' }";
      return setTimeout(() => res.type('js').send(script), 300);
    }
    const head = `${HEAD}<script type="module" src="/late.js"></script>`;
    const site = await start('arcotid-enrol', { head, before: [slowModule] });
    await site.mainButton.waitFor();
    assert.deepEqual(seen, ['yes']);
  });
});
