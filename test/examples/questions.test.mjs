// The recipe in docs/operations.md with which a user changes her own security questions.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { helpDesk } from 'passport-arcotid';
import { arcotClientScript } from 'passport-arcotid/testing';
import { addQuestions } from '../../examples/recipes/questions.mjs';
import { customer, startSite } from '../element/site.mjs';
import { PET } from '../element/tags.mjs';
import { describeInChromium } from '../support/chromium.mjs';
import { collect } from '../support/events.mjs';

const qna = [{ question: 'Town?', answer: 'Zanzibar' }];
// This does a bundler's job.
const PAGE_SCRIPT = readFileSync(
  new URL('../../examples/recipes/questions-page.mjs', import.meta.url),
  'utf8',
).replace('passport-arcotid/browser', '/files/browser.js');

async function start() {
  function routes(app, passport, strategy) {
    addQuestions(app, passport, helpDesk({ strategy }));
    app.get('/questions.js', (req, res) => res.type('js').send(PAGE_SCRIPT));
    app.post('/pay', passport.authenticate('arcotid', { session: false, purpose: 'pay' }));
  }
  const site = await startSite([arcotClientScript()], { app: { routes } });
  async function stored() {
    const request = { userName: site.user.userName, fetchAnswers: true };
    const { qna } = await site.admin.getQuestions(request);
    return qna.map(({ question, answer }) => ({ question, answer }));
  }
  return { ...site, stored, old: await stored() };
}

describeInChromium("the recipe's page for new security questions", (openPage) => {
  it('replaces them for the right password only, and puts no answer into an event or the session', async () => {
    const { url, user, stored, old } = await start();
    const events = ['login', 'credential', 'call'].map(collect);
    const anne = await customer(await openPage(), url);
    await anne.submit({ 'User name': user.userName, Password: user.password });
    await anne.submit({ [PET]: 'rex' });
    await anne.isLoggedInAs(user);
    await anne.page.goto(`${url}/blank`);
    const change = (password) =>
      anne.page.evaluate(
        async (args) => {
          const { changeQuestions } = await import('/questions.js');
          changeQuestions(...args).catch(({ code }) => (document.body.textContent = code));
        },
        [user.userName, password, [{ question: 'Town?', answer: 'Zanzibar ' }]],
      );

    await change('wrong');
    await anne.page.getByText('rejected').waitFor();
    assert.deepEqual(await stored(), old);
    await anne.page.reload();
    await change(user.password);
    await anne.page.waitForURL('**/account');
    assert.deepEqual(await stored(), qna);

    await anne.page.goto(`${url}/session`);
    await anne.isLoggedInAs(user);
    const recorded = inspect([events, await anne.page.innerText('body')], { depth: null });
    assert.match(recorded, /set_questions/);
    assert.doesNotMatch(recorded, /zanzibar/i);
  });
});

describe("the recipe's route for new security questions", () => {
  async function loggedIn() {
    const site = await start();
    const { post, signed, user } = site;
    await post('/login', { signedChallenge: await signed(user, '/login') }).expect(200);
    const send = async (qna, challengePath = '/questions') =>
      post('/questions', { qna, signedChallenge: await signed(user, challengePath) });
    return { ...site, send };
  }

  it('refuses a visitor, a session alone, and a signature for a login or a payment', async () => {
    const { browser, post, send, stored, old } = await loggedIn();
    await browser().post('/questions').send({ qna }).expect(401, 'Unauthorized');
    await post('/questions', { qna }).expect(401);
    for (const path of ['/login', '/pay']) assert.equal((await send(qna, path)).status, 401);
    assert.deepEqual(await stored(), old);
    assert.equal((await send(qna)).status, 200);
    assert.deepEqual(await stored(), qna);
  });

  it('answers 400 to a bad list, and passes an outage on without an answer in its error', async () => {
    const { server, send, errors, stored, old } = await loggedIn();
    for (const bad of [undefined, [], [{ question: 'Town?', answer: ' ' }]]) {
      assert.equal((await send(bad)).status, 400);
    }
    const fault = { responseCode: 1000, message: 'Could not store Zanzibar' };
    server.misbehave({ operation: 'ResetCredential', fault });
    assert.equal((await send(qna)).body.code, 'server_error');
    assert.doesNotMatch(inspect(errors, { depth: null }), /zanzibar/i);
    assert.deepEqual(await stored(), old);
  });
});
