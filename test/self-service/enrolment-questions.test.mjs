import assert from 'node:assert/strict';
import { newUser, startRoutes } from './routes.mjs';

const [password, qna] = ['zebra-new', [{ question: 'Town?', answer: 'Oslo' }]];

describe('an invited user', () => {
  async function start(fields) {
    const user = newUser({ password: null, ...fields });
    const app = await startRoutes([user]);
    async function questions() {
      const { body } = await app.post('/arcotid', { userName: user.userName }).expect(200);
      return body.questions.map(({ text }) => text);
    }
    return { ...app, user, questions, enrol: (body) => app.post('/enrol', body, user) };
  }

  it('who has no questions is offered some, and gets those that she chooses', async () => {
    const { enrol, questions } = await start({ questions: undefined });
    const { body } = await enrol({}).expect(200);
    assert.ok(body.questions.length > 0 && body.maxQuestions > 0);
    await enrol({ password, qna }).expect(200);
    assert.deepEqual(await questions(), ['Town?']);
  });

  it('who has questions is offered none', async () => {
    const { enrol } = await start();
    await enrol({}).expect(200, { questions: [], minQuestions: 0, maxQuestions: 0 });
  });

  for (const [name, body] of [
    ['no others', { password }],
    ['others', { password, qna }],
  ]) {
    it(`who has questions enrols and keeps them, if her page sends ${name}`, async () => {
      const { enrol, questions, logsIn, user } = await start();
      await enrol(body).expect(200);
      assert.deepEqual([await logsIn(user, password), await questions()], [true, ['Pet?']]);
    });
  }

  it('is not enrolled while an outage hides whether she has questions', async () => {
    const { enrol, server, changes } = await start();
    server.misbehave({ operation: 'FetchCredential', fault: { responseCode: 1000 } });
    await enrol({ password, qna }).expect(502);
    assert.deepEqual(changes(), []);
  });
});
