// An issuance service that writes names in capitals, where the authentication service does not.
import assert from 'node:assert/strict';
import { editing, inCapitalsAtIssuance, newUser, send, startRoutes } from '../routes.mjs';

const password = 'zebra-new';

describe('where issuance spells names differently, the routes', () => {
  it('go from enrolment to recovery, and give onChange the names of a login', async () => {
    const user = newUser({ orgName: 'Acme', password: null, questions: undefined });
    const { userName, orgName } = user;
    const changes = [];
    const onChange = (req, change) => changes.push(change);
    const app = await startRoutes([user], {
      onChange,
      orgName,
      tamper: inCapitalsAtIssuance,
    });
    const qna = [{ question: 'Pet?', answer: 'rex' }];
    await app.post('/enrol', { password: 'first', qna }, user).expect(200);
    const signedChallenge = await app.signed({ ...user, password: 'first' });
    await app.post('/password', { signedChallenge, password: 'second' }).expect(200);

    await app.post('/recover', send(userName)).expect(202);
    assert.equal(app.outbox[0].userName, userName.toUpperCase());
    const proofs = { userName, otp: app.outbox[0].otp, answers: await app.answersOf(user) };
    await app.post('/recover', { ...proofs, password }).expect(200);
    assert.equal(await app.logsIn(user, password), true);
    assert.deepEqual(
      changes,
      ['enrol', 'change_password', 'recover'].map((action) => ({ userName, orgName, action })),
    );
  });

  it('set up a device with a code', async () => {
    const { userName, ...rest } = newUser();
    const app = await startRoutes([{ userName, ...rest }], {
      tamper: inCapitalsAtIssuance,
    });
    await app.post('/arcotid', send(userName)).expect(202);
    const { body } = await app.post('/arcotid', { userName, otp: app.outbox[0].otp }).expect(200);
    assert.equal(body.userName, userName);
  });
});

describe('a code in other decimal digits', () => {
  for (const numberingSystem of ['arab', 'arabext', 'deva', 'beng', 'thai', 'mathmono', 'adlm']) {
    it(`passes in ${numberingSystem}`, async () => {
      const user = newUser({ otps: { oath: ['0123456789'] } });
      const roamingOptions = { sendOtp: undefined, otp: 'oath' };
      const app = await startRoutes([user], { roamingOptions });
      const { format } = new Intl.NumberFormat('en', { numberingSystem });
      const otp = '01234-56789'.replace(/\d/g, format);
      assert.doesNotMatch(otp, /\d/);
      await app.post('/arcotid', { userName: user.userName, otp }).expect(200);
    });
  }
});

describe('a bound code, where the two services spell a name differently,', () => {
  it('passes at the next try if the second look-up meets an outage', async () => {
    const user = newUser();
    const app = await startRoutes([user], { tamper: inCapitalsAtIssuance });
    await app.post('/arcotid', send(user.userName)).expect(202);
    const body = { userName: user.userName, otp: app.outbox[0].otp };
    app.server.misbehave({ operation: 'FetchCredential', fault: { responseCode: 1000 } });
    await app.post('/arcotid', body).expect(502);
    await app.post('/arcotid', body).expect(200);
    assert.equal(app.server.calls.VerifyOTP, 1);
  });

  it('does not pass at the next try if the look-up then names someone else', async () => {
    const user = newUser();
    let owner = user.userName.toUpperCase();
    const tamper = (request, pass) =>
      editing('FetchCredential', RegExp(user.userName, 'g'), owner)(request, pass);
    const app = await startRoutes([user], { tamper });
    await app.post('/arcotid', send(user.userName)).expect(202);
    const body = { userName: user.userName, otp: app.outbox[0].otp };
    app.server.misbehave({ operation: 'FetchCredential', fault: { responseCode: 1000 } });
    await app.post('/arcotid', body).expect(502);
    owner = user.userName;
    await app.post('/arcotid', body).expect(401);
  });
});
