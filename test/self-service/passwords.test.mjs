import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { enrolment, MemoryState, passwordChange, recovery, Strategy } from 'passport-arcotid';
import { clientFor } from '../support/servers.mjs';
import { makesCode, mistyped, newUser, REJECTED, startRoutes } from './routes.mjs';

const password = ' zebra <&>\t密 ';
const invitee = (more) => newUser({ password: null, questions: undefined, ...more });

/** For each route: a user, and the request that would set that user's password. */
const ROUTES = {
  enrolment: [
    invitee,
    async (app, user) => (more) => app.post('/enrol', { password, ...more }, user),
  ],
  passwordChange: [
    newUser,
    async (app, user) => {
      const signedChallenge = await app.signed(user);
      return (more) => app.post('/password', { signedChallenge, password, ...more });
    },
  ],
  recovery: [
    newUser,
    async (app, user) => {
      const proofs = await app.proofsOf(user);
      return (more) => app.post('/recover', { ...proofs, password, ...more });
    },
  ],
};

for (const [name, [createUser, prepare]] of Object.entries(ROUTES)) {
  describe(`${name}, like each route that takes a password,`, () => {
    async function start(options) {
      const user = createUser();
      const app = await startRoutes([user], options);
      return { ...app, user, send: await prepare(app, user) };
    }

    it('sets it exactly as typed, and gives the new ArcotID', async () => {
      const { send, user, server, logsIn, wire, events, changes } = await start({
        profileName: 'Retail',
      });
      const { body } = await send().expect(200).expect('Cache-Control', 'no-store');
      const names = { userName: user.userName, orgName: 'DEFAULTORG' };
      assert.deepEqual(body, { arcotID: server.arcotID(user), ...names });
      assert.deepEqual(
        [await logsIn(user, password), await logsIn(user, password.trim()), changes().length],
        [true, false, 1],
      );
      assert.ok(wire.requests.some((request) => request.body.includes('>Retail<')));
      const { outcome, userName, orgName } = events.at(-1);
      assert.deepEqual({ outcome, userName, orgName }, { outcome: 'success', ...names });
      assert.doesNotMatch(inspect(events), /zebra|rex|MII/);
    });

    it('spends no proof on a password that is out of bounds, or that checkPassword refuses', async () => {
      const checkPassword = async (text, req) => text === 'weak' && `Too weak for ${req.method}`;
      const { send, wire } = await start({ checkPassword });
      const calls = wire.requests.length;
      for (const bad of ['', 'x'.repeat(257), 'a\0b', '\ud800', 7, ['zebra'], null]) {
        await send({ password: bad }).expect(400);
      }
      await send({ password: 'weak' }).expect(422, {
        code: 'not_accepted',
        message: 'Too weak for POST',
      });
      assert.equal(wire.requests.length, calls);
      await send().expect(200);
    });

    it('says when AuthMinder refuses it', async () => {
      const { send } = await start();
      await send({ password: 'abc' }).expect(
        422,
        /not_accepted.*"detail":"(change|enrolment)_refused/,
      );
    });

    it('changes nothing if allow refuses or fails', async () => {
      const asked = [];
      const refusing = await start({ allow: async (req, user) => void asked.push(user) });
      await refusing.send().expect(401, REJECTED);
      assert.deepEqual(
        [asked, refusing.changes()],
        [[{ userName: refusing.user.userName, orgName: 'DEFAULTORG' }], []],
      );
      const failing = await start({ allow: () => Promise.reject(new Error('down')) });
      await failing.send().expect(500);
      assert.deepEqual(failing.changes(), []);
    });

    for (const lost of [/^(Create|Reset)/, /^GetArcotID$/]) {
      it(`says that the outcome is unknown when the reply to ${lost.source} is lost`, async () => {
        const tamper = async (request, pass, res) => {
          const reply = await pass(request);
          return lost.test(request.operation) && !makesCode(request) ? void res.destroy() : reply;
        };
        const { send, user, logsIn, changes, events } = await start({ tamper });
        await send().expect(502, /outcome_unknown/);
        assert.deepEqual(
          [await logsIn(user, password), changes().length, events.at(-1).outcome],
          [true, 1, 'error'],
        );
      });
    }

    it('uses the ArcotID in the reply if there is one, unless the reply is about another user', async () => {
      for (const [edit, status, body] of [
        [
          (xml) => xml.replace('</m:arcotIDOutput>', '<a:arcotID>QUJD</a:arcotID>$&'),
          200,
          /"QUJD"/,
        ],
        [(xml) => xml.replace('<a:userName>', '$&other'), 502, /outcome_unknown/],
      ]) {
        let isPrepared = false;
        const tamper = (request, pass) =>
          pass(request).then((reply) =>
            isPrepared ? { ...reply, body: edit(reply.body) } : reply,
          );
        const { send, server } = await start({ tamper });
        isPrepared = true;
        await send().expect(status, body);
        assert.equal(server.calls.GetArcotID, 0);
      }
    });
  });
}

describe('enrolment', () => {
  it('offers the questions, and stores the answers with the ArcotID in one call', async () => {
    const user = invitee({ orgName: 'ACME' });
    const { post, answersOf, changes } = await startRoutes([user], { orgName: 'ACME' });
    const { questions, ...limits } = (await post('/enrol', {}, user).expect(200)).body;
    assert.deepEqual(limits, { minQuestions: 1, maxQuestions: 5 });
    const pair = { question: questions[0], answer: 'Rex' };
    for (const qna of [[], [pair, pair], [{ question: 'Pet?' }], 'text']) {
      await post('/enrol', { password, qna }, user).expect(400);
    }
    await post('/enrol', { password, qna: [pair] }, user).expect(200);
    assert.deepEqual([(await answersOf(user))[0].answer, changes()], ['Rex', ['CreateCredential']]);
  });

  it('serves only the user whom the application names, in its own organization', async () => {
    const [user, foreign] = [invitee(), invitee({ orgName: 'ACME' })];
    const { post, wire } = await startRoutes([user, foreign]);
    for (const body of [{}, { userName: user.userName, password }]) {
      for (const invited of [undefined, foreign]) {
        await post('/enrol', body, invited).expect(401, REJECTED);
      }
    }
    await post('/enrol', { password }, { userName: 7 }).expect(500, /userName/);
    assert.deepEqual(wire.requests, []);
  });

  it('never replaces an ArcotID', async () => {
    const user = newUser();
    const { post, logsIn } = await startRoutes([user]);
    await post('/enrol', { password }, user).expect(422, /already has/);
    assert.ok(await logsIn(user, user.password));
  });
});

describe('passwordChange', () => {
  for (const daysLeftToExpire of [5, -2]) {
    it(`renews an ArcotID with ${daysLeftToExpire} days left`, async () => {
      const user = newUser({ daysLeftToExpire });
      const { post, signed, logsIn, changes, events } = await startRoutes([user]);
      await post('/password', { signedChallenge: await signed(user), password }).expect(200);
      assert.deepEqual(
        [changes(), await logsIn(user, password), events.at(-1).action],
        [['ReissueCredential'], true, 'renew'],
      );
    });
  }

  it("takes no wrong password, no login's challenge, no replay and nobody whom verify refuses", async () => {
    const [user, barred] = [newUser(), newUser()];
    const verify = (profile, done) =>
      done(null, profile.userName === user.userName && profile, 'Barred');
    const { post, signed, changes } = await startRoutes([user, barred], { app: { verify } });
    const spent = await signed(user);
    await post('/login', { signedChallenge: spent }).expect(401);
    await post('/password', { signedChallenge: spent, password: 'abc' }).expect(422);
    for (const signedChallenge of [
      await signed({ ...user, password: 'wrong' }),
      await signed(user, '/login'),
      spent,
      await signed(barred),
    ]) {
      const { headers } = await post('/password', { signedChallenge, password }).expect(
        401,
        REJECTED,
      );
      assert.equal(headers['www-authenticate'], undefined);
    }
    for (const body of [{ password }, { signedChallenge: 'x', password }]) {
      await post('/password', body).expect(400);
    }
    assert.equal(changes().length, 1);
  });

  it("changes the signer's password, whatever the body or verify says", async () => {
    const [user, other] = [newUser(), newUser()];
    const verify = (profile) => Object.assign(profile, { userName: other.userName });
    const { post, signed, logsIn } = await startRoutes([user, other], { app: { verify } });
    await post('/password', {
      userName: other.userName,
      signedChallenge: await signed(user),
      password,
    }).expect(200);
    assert.deepEqual(
      [await logsIn(user, password), await logsIn(other, other.password)],
      [true, true],
    );
  });
});

describe('recovery', () => {
  it('wants every proof, and of one user', async () => {
    const [user, other] = [newUser(), newUser()];
    const { post, proofsOf, answersOf, otpOf, wire, changes } = await startRoutes([user, other]);
    const body = { ...(await proofsOf(user)), password };
    await otpOf(other);
    const calls = wire.requests.length;
    for (const missing of ['userName', 'otp', 'answers', 'password']) {
      await post('/recover', { ...body, [missing]: undefined }).expect(400);
    }
    assert.equal(wire.requests.length, calls);
    for (const wrong of [
      { otp: mistyped(body.otp) },
      { answers: [{ ...body.answers[0], answer: 'wrong' }] },
      { answers: await answersOf(other) },
      { userName: other.userName },
    ]) {
      await post('/recover', { ...body, ...wrong }).expect(401, REJECTED);
    }
    assert.deepEqual(changes(), []);
    await post('/recover', body).expect(200);
  });

  it('takes only the proofs that it was given, and never the name in the request', async () => {
    const [user, other] = [newUser(), newUser()];
    const byQuestions = await startRoutes([user, other], { proofs: ['questions'] });
    await byQuestions.post('/recover', { userName: user.userName }).expect(200, /Pet/);
    const { body } = await byQuestions.post('/recover', {
      userName: other.userName,
      answers: await byQuestions.answersOf(user),
      password,
    });
    assert.equal(body.userName, user.userName);

    const { post, proofsOf } = await startRoutes([user], { proofs: ['otp'] });
    await post('/recover', { userName: user.userName }).expect(400);
    const proofs = await proofsOf(user);
    await post('/recover', { ...proofs, otp: undefined, password }).expect(400);
    await post('/recover', { ...proofs, answers: undefined, password }).expect(200);
  });

  for (const [state, expected] of [
    [{ status: 'locked' }, ['ResetCredential', 'EnableCredential']],
    [{ daysLeftToExpire: -30 }, ['ReissueCredential']],
    [{ status: 'locked', daysLeftToExpire: -30 }, ['ReissueCredential', 'EnableCredential']],
  ]) {
    it(`brings back an ArcotID with ${JSON.stringify(state)}`, async () => {
      const user = newUser(state);
      const { post, proofsOf, logsIn, changes } = await startRoutes([user], {
        app: { serverOptions: { passwordPolicy: { history: 3 } } },
      });
      await post('/recover', { ...(await proofsOf(user)), password }).expect(200);
      assert.deepEqual([changes(), await logsIn(user, password)], [expected, true]);
    });
  }

  it('claims no success if the lock stays on an ArcotID whose password it has set', async () => {
    const [user, told] = [newUser({ status: 'locked' }), []];
    const { post, proofsOf, server, events } = await startRoutes([user], {
      onChange: (req, { action }) => told.push(action),
    });
    server.misbehave({ operation: 'EnableCredential', fault: { responseCode: 1000 } });
    await post('/recover', { ...(await proofsOf(user)), password }).expect(502, /outcome_unknown/);
    assert.deepEqual([told, events.at(-1).responseCode], [['recover'], 1000]);
  });

  it('revives none that is disabled, missing, or in a state that it does not know', async () => {
    const withStatus = (status) => (request, pass) =>
      pass(request).then((reply) => ({
        ...reply,
        body: reply.body.replace('<a:status>1</a:status>', status),
      }));
    for (const [state, tamper] of [
      [{ status: 'disabled' }],
      [{ password: null }],
      [{}, withStatus('')],
      [{}, withStatus('<a:status>4</a:status>')],
    ]) {
      const user = newUser(state);
      // Such a user is sent no code, so only the questions can get this far.
      const app = await startRoutes([user], { tamper, proofs: ['questions'] });
      const answers = await app.answersOf(user);
      await app.post('/recover', { answers, password }).expect(401, REJECTED);
      assert.deepEqual([app.changes(), app.server.calls.FetchCredential], [[], 1]);
    }
  });
});

describe('the self-service routes', () => {
  it('name a missing or bad option at construction', () => {
    const client = clientFor({ endpoint: 'http://127.0.0.1:1/' });
    const sharedState = new MemoryState();
    const strategy = new Strategy({ client, sharedState });
    for (const proofs of [[], 'otp', ['otp', 'otp'], ['sms']]) {
      assert.throws(() => recovery({ strategy, proofs, sendOtp() {} }), /"proofs"/);
    }
    assert.throws(() => enrolment({ strategy }), /"user"/);
    assert.throws(() => passwordChange({ strategy: { client } }), /"strategy"/);
    assert.throws(
      () =>
        passwordChange({ strategy: new Strategy({ client, sharedState, bindChallenge: false }) }),
      /"bindChallenge"/,
    );
  });

  it('let allow keep an ArcotID from being downloaded', async () => {
    const user = newUser();
    const { post, answersOf, server } = await startRoutes([user], { allow: () => 0 });
    await post('/arcotid', { answers: await answersOf(user) }).expect(401, REJECTED);
    assert.equal(server.calls.GetArcotID, 0);
  });
});

describe('a recovery with a profileName', () => {
  it('names that profile in each call about the ArcotID', async () => {
    const user = newUser({ status: 'locked' });
    const { post, proofsOf, wire } = await startRoutes([user], { profileName: 'Retail' });
    const proofs = await proofsOf(user);
    wire.requests.length = 0;
    await post('/recover', { ...proofs, password: 'zebra-new' }).expect(200);
    const calls = wire.requests.filter(({ operation }) => operation.endsWith('Credential'));
    assert.deepEqual(
      calls.map(({ operation, body }) => [operation, />Retail</.test(body)]),
      ['Fetch', 'Reset', 'Fetch', 'Enable'].map((verb) => [`${verb}Credential`, true]),
    );
  });
});
