import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { REFUSALS } from 'passport-arcotid/testing';
import { envelope, fault, reply } from '../../support/replies.mjs';
import {
  alice,
  clientFor,
  clientLogin,
  developmentServer,
  rejection,
  scriptedServer,
} from '../../support/servers.mjs';

const user = {
  ...alice,
  questions: { 'Pet?': '<![CDATA[rex]]>' },
  otps: { otp: ['001'], oath: ['002'], arcot: ['003'] },
};
const { userName } = user;

async function start(options) {
  const server = await developmentServer({ users: [user], ...options });
  return { server, client: clientFor(server) };
}

describe("the client's other operations", () => {
  it('fetch an ArcotID', async () => {
    const { server, client } = await start();
    assert.equal((await client.getArcotID({ userName })).arcotID, server.arcotID(user));
    await assert.rejects(client.getArcotID({ userName: 'nobody' }), {
      responseCode: REFUSALS.unknownUser,
    });
  });

  it('fetch questions, with their answers only on request, and verify answers', async () => {
    const { client } = await start();
    const [{ questionID, ...question }] = (await client.getQuestions({ userName })).qna;
    assert.deepEqual(question, { question: 'Pet?' });
    const { qna } = await client.getQuestions({ userName, fetchAnswers: true });
    assert.equal(qna[0].answer, '<![CDATA[rex]]>');

    assert.equal((await client.verifyAnswers({ qna })).userName, 'alice');
    await assert.rejects(client.verifyAnswers({ qna: [{ questionID, answer: 'rex' }] }), {
      responseCode: REFUSALS.wrongCredential,
    });
  });

  for (const [kind, otp, operation] of [
    [undefined, '001', 'VerifyOTP'],
    ['oath', '002', 'VerifyOATHOTP'],
    ['arcot', '003', 'VerifyArcotOTP'],
  ]) {
    it(`verify a one-time password through ${operation}, once`, async () => {
      const { server, client } = await start();
      assert.equal((await client.verifyOtp({ userName, otp, kind })).userName, 'alice');
      await assert.rejects(client.verifyOtp({ userName, otp, kind }), { code: 'rejected' });
      assert.equal(server.calls[operation], 2);
    });
  }

  it("verify a login's token, a one-time token once, and no expired one", async () => {
    const { server, client } = await start();
    for (const [tokenType, second] of [
      [1, 'alice'],
      [2, 'rejected'],
    ]) {
      const { authToken: token } = await clientLogin(client, server, user, { tokenType });
      const check = () =>
        client.verifyAuthToken({ token }).then(
          ({ userName }) => userName,
          ({ code }) => code,
        );
      assert.deepEqual([await check(), await check()], ['alice', second]);
    }
    const brief = await start({ tokenTtl: 1 });
    const { authToken: token } = await clientLogin(brief.client, brief.server);
    await sleep(10);
    await assert.rejects(brief.client.verifyAuthToken({ token }), {
      responseCode: REFUSALS.unknownToken,
    });
  });

  it('accept no token reply that lacks a user', async () => {
    const server = await scriptedServer(
      envelope(reply('VerifyAuthTokenResponse', '<m:orgName>A</m:orgName>')),
    );
    await assert.rejects(clientFor(server).verifyAuthToken({ token: 't' }), {
      code: 'bad_response',
    });
  });

  it('refuse an empty or malformed request unsent', async () => {
    const { server, client } = await start();
    for (const qna of [undefined, [], Array(1), [{ questionID: '1', answer: { $xml: '<x/>' } }]]) {
      await assert.rejects(client.verifyAnswers({ qna }), /"qna"/);
    }
    await assert.rejects(client.verifyOtp({ userName, otp: '1', kind: 'sms' }), /"kind"/);
    await assert.rejects(client.verifyOtp({ userName, otp: '' }), /"otp"/);
    await assert.rejects(
      client.getQuestions({ userName, fetchAnswers: 'false' }),
      /"fetchAnswers"/,
    );
    assert.ok(Object.values(server.calls).every((count) => count === 0));
  });

  for (const [method, request] of Object.entries({
    verifyAnswers: { qna: [{ questionID: '1', answer: 'rex' }] },
    verifyOtp: { userName, otp: 'rex' },
    verifyAuthToken: { token: 'rex' },
  })) {
    it(`never send ${method} twice, nor show its secret`, async () => {
      const server = await scriptedServer(
        fault({ details: { code: 1000, message: 'No rex here' } }),
      );
      const error = await rejection(
        clientFor({ endpoint: [server.endpoint, server.endpoint] })[method](request),
      );
      assert.match(error.message, /No \[hidden\] here/);
      assert.equal(server.requests.length, 1);
    });
  }
});
