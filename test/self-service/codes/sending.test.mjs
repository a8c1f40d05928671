// What must hold between the request for a code and its delivery.
import assert from 'node:assert/strict';
import { movableClock } from '../../support/clock.mjs';
import { neverRepeatDigits } from '../../support/random-digits.mjs';
import { editing, from, newUser, send, startRoutes } from '../routes.mjs';

const ask = (app, { userName }) => app.post('/arcotid', send(userName));
const codesOf = ({ events }) => events.map(({ code }) => code);

describe('a request for a code', () => {
  for (const [name, operation, pattern, to] of [
    ['without a code', 'CreateCredential', /<a:otp>\d+<\/a:otp>/, ''],
    ['without any output', 'CreateCredential', /<m:otpOutput>.*<\/m:otpOutput>/, ''],
    ['for another user', 'CreateCredential', /(?<=userName>)\w+/, 'other'],
    ['for another organization', 'CreateCredential', 'DEFAULTORG', 'OTHER'],
  ]) {
    it(`delivers nothing from a reply ${name}`, async () => {
      const user = newUser();
      const app = await startRoutes([user], { tamper: editing(operation, pattern, to) });
      await ask(app, user).expect(502, /bad_response/);
      assert.deepEqual(app.outbox, []);
    });
  }

  it('makes none if the look-up names a user of another organization', async () => {
    const user = newUser();
    const app = await startRoutes([user], {
      tamper: editing('FetchCredential', /DEFAULTORG/g, 'OTHER'),
    });
    await ask(app, user).expect(502, /bad_response/);
    assert.equal(app.codesMade(), 0);
  });

  it("does not hide a refusal that sendOtp's own call to AuthMinder has met", async () => {
    const user = newUser();
    const sendOtp = () => app.admin.fetchCredential({ userName: 'nobody' });
    const app = await startRoutes([user], { codeOptions: { sendOtp } });
    await ask(app, user);
    assert.deepEqual(
      [app.events[0].outcome, app.errors.map(({ operation }) => operation)],
      ['error', ['FetchCredential']],
    );
  });

  it("that fails takes no earlier code off the day's count", async () => {
    const [user, advance] = [newUser(), movableClock()];
    const app = await startRoutes([user], { app: { options: { codeLimit: { perDay: 2 } } } });
    await ask(app, user).set(from(1)).expect(202);
    advance(30_001);
    app.server.misbehave({ operation: 'CreateCredential', fault: { responseCode: 1000 } });
    await ask(app, user).set(from(2)).expect(502);
    for (const address of [3, 4]) {
      await ask(app, user).set(from(address)).expect(202);
      advance(30_001);
    }
    assert.deepEqual(codesOf(app).slice(2), [undefined, 'limited']);
  });

  it('makes none for a user without an ArcotID, and its event says why', async () => {
    const user = newUser({ password: null });
    const app = await startRoutes([user]);
    await ask(app, user).expect(202, {});
    assert.deepEqual([app.codesMade(), codesOf(app)], [0, ['rejected']]);
  });

  it("hides AuthMinder's refusal to make one, and records none", async () => {
    const user = newUser();
    const app = await startRoutes([user]);
    const otp = await app.otpOf(user);
    movableClock()(30_001);
    app.server.misbehave({ operation: 'CreateCredential', fault: { responseCode: 5707 } });
    await ask(app, user).expect(202, {});
    assert.deepEqual([app.outbox.length, codesOf(app)], [1, [undefined, 'rejected']]);
    await app.post('/arcotid', { userName: user.userName, otp }).expect(401);
  });

  it('makes one for a user whose last code shows as verified', async () => {
    const user = newUser({ otps: { otp: ['1'] } });
    const tamper = editing('FetchCredential', /(?<=<m:otpOutput>.*?<a:status>)\d+/, '50');
    const app = await startRoutes([user], { tamper });
    await ask(app, user).expect(202);
    assert.equal(app.outbox.length, 1);
  });

  it("that allowCode refuses records none, and wipes no earlier code from the hour's count", async () => {
    const [user, advance] = [newUser(), movableClock()];
    let isAllowed = true;
    const app = await startRoutes([user], {
      codeOptions: { allowCode: () => isAllowed },
    });
    for (isAllowed of [true, true, true, true, false, true, true]) {
      advance(30_001);
      await ask(app, user).set(from(app.events.length)).expect(202);
    }
    assert.deepEqual(codesOf(app).slice(3), [undefined, 'limited', undefined, 'limited']);

    advance(3_600_000);
    isAllowed = false;
    const stranger = app.browser();
    await stranger.post('/arcotid').send(send(user.userName)).expect(202);
    const code = { userName: user.userName, otp: app.outbox.at(-1).otp };
    await stranger.post('/arcotid').send(code).expect(401);
  });

  it('under an alias lets no code pass that was never delivered', async () => {
    neverRepeatDigits();
    const [user, advance, made] = [newUser(), movableClock(), []];
    const sendOtp = (req, { otp }) => made.push(otp) > 1 && Promise.reject(new Error('No signal'));
    const tamper = (request, pass) => pass({ ...request, body: request.body.replace('~', '') });
    const app = await startRoutes([user], { tamper, codeOptions: { sendOtp } });
    const userName = `~${user.userName}`;
    await ask(app, { userName }).expect(202);
    advance(30_001);
    await app.browser().post('/arcotid').send(send(userName)).expect(500);
    await app.post('/arcotid', { userName, otp: made[1] }).expect(401);
    assert.deepEqual([app.server.calls.VerifyOTP, app.server.calls.GetArcotID], [0, 0]);
  });
});

describe('an ArcotID that is disabled for a period', () => {
  const at = (name, days) =>
    days ? `<a:${name}>${new Date(Date.now() + days * 86_400_000).toISOString()}</a:${name}>` : '';

  for (const [start, end, sent] of [
    [-1, 1, 0],
    [-1, undefined, 0],
    [undefined, 1, 0],
    [1, 2, 1],
    [1, undefined, 1],
    [-2, -1, 1],
  ]) {
    it(`from day ${start} to day ${end} gets ${sent} code`, async () => {
      const user = newUser();
      const period = at('disableStartTime', start) + at('disableEndTime', end);
      const tamper = editing('FetchCredential', '</m:arcotIDOutput>', `${period}$&`);
      const app = await startRoutes([user], { tamper });
      await ask(app, user).expect(202);
      assert.equal(app.outbox.length, sent);
    });
  }
});
