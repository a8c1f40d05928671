import assert from 'node:assert/strict';
import express from 'express';
import { roaming, Strategy } from 'passport-arcotid';
import { serve } from '../support/app.mjs';
import { authReply, envelope, reply } from '../support/replies.mjs';
import { clientFor, developmentServer, scriptedServer } from '../support/servers.mjs';

const person = (userName, orgName, pet) => ({
  userName,
  orgName,
  password: 'pw',
  questions: { 'Pet?': pet, 'Town?': 'oslo' },
  otps: { oath: [`${pet}1`] },
});
const [alice, eve, outsider] = [
  person('alice', 'ACME', 'rex'),
  person('eve', 'ACME', 'tom'),
  person('alice', 'OTHER', 'max'),
];
const REFUSED = { code: 'rejected', message: 'The request was refused.' };

async function start(options, server) {
  server ??= await developmentServer({
    users: [alice, eve, outsider, { userName: 'none', orgName: 'ACME', password: 'pw' }],
  });
  const client = clientFor(server);
  const app = express().use(express.json());
  app.post(
    '/arcotid',
    roaming({ strategy: new Strategy({ client }), orgName: 'ACME', ...options }),
  );
  app.use((error, req, res, next) =>
    res.headersSent ? next(error) : res.sendStatus(error.status ?? 500),
  );
  const { browser } = await serve(app);

  const post = (body) => browser().post('/arcotid').send(body).expect('Cache-Control', 'no-store');
  const answersOf = async (user) =>
    (await client.getQuestions({ ...user, fetchAnswers: true })).qna.map(
      ({ questionID, answer }) => ({ id: questionID, answer }),
    );
  return { server, post, answersOf };
}

describe('roaming', () => {
  it('gives the questions, then for their answers the ArcotID, and nothing else', async () => {
    const { server, post, answersOf } = await start();
    const answers = await answersOf(alice);
    await post({ userName: 'alice', fetchAnswers: true }).expect(200, {
      questions: [
        { id: answers[0].id, text: 'Pet?' },
        { id: answers[1].id, text: 'Town?' },
      ],
    });
    await post({ answers }).expect(200, {
      arcotID: server.arcotID(alice),
      userName: 'alice',
      orgName: 'ACME',
    });
  });

  it("sends the answerer's own ArcotID, whoever the request names", async () => {
    const { server, post, answersOf } = await start();
    const { body } = await post({
      userName: 'alice',
      orgName: 'OTHER',
      answers: await answersOf(eve),
    });
    assert.deepEqual(body, { arcotID: server.arcotID(eve), userName: 'eve', orgName: 'ACME' });
  });

  it("fetches no ArcotID for wrong answers, too few, another user's or another organization's", async () => {
    const { server, post, answersOf } = await start();
    const [right, eves] = [await answersOf(alice), await answersOf(eve)];
    for (const answers of [
      [right[0], { ...right[1], answer: 'rome' }],
      [right[0]],
      right.map(({ id }, index) => ({ id, answer: eves[index].answer })),
      [right[1], eves[0]],
      await answersOf(outsider),
    ]) {
      await post({ answers }).expect(401, REFUSED);
    }
    assert.equal(server.calls.GetArcotID, 0);
  });

  it('does not even ask the server about no answers, an empty list or anything over its limits', async () => {
    const { server, post } = await start(
      { otp: 'oath' },
      await scriptedServer(authReply({ org: 'ACME' })),
    );
    const one = { id: '1', answer: 'rex' };
    const lists = [
      null,
      [],
      {},
      'rex',
      [null],
      [{ id: '1' }],
      [one, one],
      Array.from({ length: 11 }, (_, id) => ({ ...one, id: `${id}` })),
    ];
    const texts = ['', ' ', 'a\n', '\ud800', 'a'.repeat(257), ['a'], { $xml: '<x/>' }, 7];
    for (const body of [
      undefined,
      {},
      [],
      { otp: '1' },
      { userName: 'alice', otp: '1', answers: [one] },
      ...lists.map((answers) => ({ userName: 'alice', answers })),
      ...texts.flatMap((text) => [
        { userName: text },
        { userName: 'alice', otp: text },
        { answers: [{ ...one, answer: text }] },
        { answers: [{ ...one, id: text }] },
      ]),
    ]) {
      assert.match((await post(body).expect(400)).body.message, /"(userName|otp|answers)"/);
    }
    assert.equal(server.requests.length, 0);
  });

  it('refuses a pass that the server grants for another organization', async () => {
    const { server, post } = await start({}, await scriptedServer(authReply({ org: 'OTHER' })));
    await post({ answers: [{ id: '1', answer: 'rex' }] }).expect(401, REFUSED);
    assert.equal(server.requests.length, 1);
  });

  it('keeps answers to itself even if the server volunteers them', async () => {
    const qna =
      '<m:qna><a:questionID>1</a:questionID><a:question>Pet?</a:question><a:answer>rex</a:answer></m:qna>';
    const { post } = await start(
      {},
      await scriptedServer(envelope(reply('GetQuestionsResponse', qna))),
    );
    await post({ userName: 'alice' }).expect(200, { questions: [{ id: '1', text: 'Pet?' }] });
  });

  it('answers alike for an unknown user and for one without questions', async () => {
    const { post } = await start();
    for (const userName of ['nobody', 'none']) await post({ userName }).expect(401, REFUSED);
  });

  it('takes a one-time password only if a kind is named, and then only a right one', async () => {
    await (await start()).post({ userName: 'alice', otp: 'rex1' }).expect(400);
    const { server, post } = await start({ otp: 'oath', orgName: async () => 'acme' });
    for (const otp of ['tom1', 'max1']) await post({ userName: 'alice', otp }).expect(401, REFUSED);
    assert.equal(server.calls.GetArcotID, 0);
    await post({ userName: 'ALICE', otp: 'rex1' }).expect(200, {
      arcotID: server.arcotID(alice),
      userName: 'alice',
      orgName: 'ACME',
    });
  });

  it('can have its questions switched off', async () => {
    const { post, answersOf } = await start({ otp: 'oath', questions: false });
    await post({ userName: 'alice' }).expect(400);
    await post({ answers: await answersOf(alice) }).expect(400);
    await post({ userName: 'alice', otp: 'rex1' }).expect(200);
  });

  it('passes an outage, or whatever an option throws, to the error handler', async () => {
    const { server, post, answersOf } = await start();
    server.misbehave({ operation: 'VerifyAnswers', drop: true });
    await post({ answers: await answersOf(alice) }).expect(503);
    assert.equal(server.calls.GetArcotID, 0);
    await (
      await start({ orgName: () => Promise.reject() })
    )
      .post({ userName: 'alice' })
      .expect(500);
  });

  it('names a bad option', () => {
    const strategy = new Strategy({ endpoint: 'https://127.0.0.1/' });
    assert.throws(() => roaming({}), /"strategy"/);
    assert.throws(() => roaming({ strategy, otp: true }), /"otp"/);
    assert.throws(() => roaming({ strategy, questions: false }), /"questions"/);
  });
});
