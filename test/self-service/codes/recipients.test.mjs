import assert from 'node:assert/strict';
import { movableClock } from '../../support/clock.mjs';
import { REJECTED, send, startWithUser } from '../routes.mjs';

const password = 'zebra-new';

/** A directory that ignores these characters in a name, as LDAP does U+FFFC. */
const ignoring = (pattern) => (request, pass) =>
  pass({
    ...request,
    body: request.body.replace(/(?<=userName[^>]*>)[^<]+/, (name) => name.replace(pattern, '')),
  });
const replacing = (pattern, text) => (request, pass) =>
  pass(request).then((reply) => ({ ...reply, body: reply.body.replace(pattern, text) }));

describe('a route that sends codes', () => {
  for (const character of ['\ufffc', '~']) {
    it(`makes one code for 40 spellings with ${JSON.stringify(character)}, and names the user in each event`, async () => {
      const { post, userName, codesMade, outbox, events } = await startWithUser({
        tamper: ignoring(RegExp(character, 'g')),
      });
      for (let count = 39; count >= 0; count--) {
        await post('/recover', send(userName + character.repeat(count))).expect(202, {});
      }
      assert.deepEqual([codesMade(), outbox.length], [1, 1]);
      assert.deepEqual(new Set(events.map((event) => event.userName)), new Set([userName]));
    });
  }

  for (const input of ['otpInput', 'arcotIDInput']) {
    it(`makes no code when the help desk has disabled the ${input.slice(0, -5)}`, async () => {
      const { post, user, userName, admin, otpOf, codesMade, outbox, events } =
        await startWithUser();
      await otpOf(user);
      movableClock()(30_001);
      await admin.disableCredential({ userName, [input]: {} });
      for (const path of ['/arcotid', '/recover']) {
        await post(path, send(userName)).expect(202, {});
      }
      assert.deepEqual([codesMade(), outbox.length, events.at(-1).code], [1, 1, 'disabled']);
    });
  }

  it('makes no code, and recovers nothing, while an ArcotID is suspended', async () => {
    let window = '';
    const during = (from, to) =>
      [from, to]
        .map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString())
        .map(
          (time, end) =>
            `<a:disable${end ? 'End' : 'Start'}Time>${time}</a:disable${end ? 'End' : 'Start'}Time>`,
        )
        .join('');
    const tamper = replacing(/(?=<\/m:arcotIDOutput>)/, () => window);
    const [app, advance] = [await startWithUser({ tamper, proofs: ['questions'] }), movableClock()];
    const body = { answers: await app.answersOf(app.user), password };
    window = during(-1, 1);
    await app.post('/arcotid', send(app.userName)).expect(202);
    await app.post('/recover', body).expect(401, REJECTED);
    assert.deepEqual([app.codesMade(), app.changes()], [0, []]);
    advance(2 * 3_600_000);
    await app.post('/recover', body).expect(200);
  });

  it('counts nothing against a user while the server cannot say who that is', async () => {
    let isDown = true;
    const tamper = (request, pass, res) => (isDown ? void res.destroy() : pass(request));
    const { post, userName, outbox } = await startWithUser({ tamper });
    for (let count = 0; count < 6; count++) await post('/recover', send(userName)).expect(503);
    isDown = false;
    await post('/recover', send(userName)).expect(202);
    assert.equal(outbox.length, 1);
  });

  it("asks allowCode before a code is made, with AuthMinder's names, and within our own limit", async () => {
    const [asked, verdicts] = [[], [false, new Error('Redis is down'), true]];
    async function allowCode(req, request) {
      asked.push([request, app.codesMade()]);
      if (verdicts[0] instanceof Error) throw verdicts.shift();
      return verdicts.shift();
    }
    const app = await startWithUser({ codeOptions: { allowCode } });
    for (const status of [202, 500, 202, 202]) {
      await app.post('/recover', send(app.userName.toUpperCase())).expect(status);
    }
    const request = { userName: app.userName, orgName: 'DEFAULTORG', action: 'recover' };
    assert.deepEqual(asked, Array(3).fill([request, 0]));
    assert.deepEqual([app.codesMade(), app.outbox[0].action], [1, 'recover']);
  });

  it('gives the same 202 for a code that is sent, held back, or for nobody', async () => {
    const { browser, userName } = await startWithUser();
    const answers = [];
    for (const name of [userName, userName, 'nobody']) {
      const { body, headers } = await browser().post('/recover').send(send(name)).expect(202);
      answers.push([body, { ...headers, date: 0, 'set-cookie': headers['set-cookie']?.length }]);
    }
    assert.deepEqual(answers.slice(1), [answers[0], answers[0]]);
    assert.equal(answers[0][1]['retry-after'], '30');
  });

  it('names the user in the event after a right code with wrong answers', async () => {
    const { post, recoveryBody, userName, events } = await startWithUser();
    const body = await recoveryBody();
    await post('/recover', { ...body, answers: [{ ...body.answers[0], answer: 'no' }] }).expect(
      401,
    );
    assert.deepEqual([events.at(-1).outcome, events.at(-1).userName], ['failure', userName]);
  });
});
