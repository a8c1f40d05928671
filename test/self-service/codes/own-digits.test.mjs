import assert from 'node:assert/strict';
import crypto from 'node:crypto';
import { editing, mistyped, newUser, REJECTED, send } from '../routes.mjs';
import { HOUR, partsOf, PAUSE, startForVisitors, withWrongEnd } from './visitors.mjs';

describe('the digits that we add to a code', () => {
  for (const [theirs, ours] of [
    ['1', 7],
    ['1234', 4],
    ['12345', 3],
    ['123456', 3],
    ['AB12CD34EF', 3],
  ]) {
    it(`are ${ours} if AuthMinder's code has ${theirs.length} characters, and only its part is sent back`, async () => {
      const { visitor } = await startForVisitors({
        users: [newUser({ otps: { otp: [theirs] } })],
        tamper: editing('CreateCredential', /(?<=<a:otp>)\d+/, theirs),
      });
      const her = visitor();
      const otp = await her.ask();
      assert.match(otp, RegExp(`^${theirs}\\d{${ours}}$`));
      await her.enter(otp).expect(200);
    });
  }

  it('range from 000 to 999', async () => {
    const her = (await startForVisitors()).visitor();
    crypto.randomInt = () => 0;
    assert.equal(partsOf(await her.ask()).ours, '000');
    crypto.randomInt = (end) => end - 1;
    assert.equal(partsOf(await her.ask()).ours, '999');
  });

  it('are checked before AuthMinder is asked', async () => {
    const { visitor, server, lastCause } = await startForVisitors();
    const her = visitor();
    const otp = await her.ask();
    await her.enter(withWrongEnd(otp)).expect(401, REJECTED);
    assert.deepEqual([server.calls.VerifyOTP, lastCause()], [0, 'wrong_code']);
    await her.enter(mistyped(otp)).expect(401, REJECTED);
    assert.equal(server.calls.VerifyOTP, 1);
    await her.enter(otp).expect(200);
  });

  it("do not pass alone, and neither does AuthMinder's part", async () => {
    const { visitor } = await startForVisitors({
      users: [newUser({ otps: { otp: ['ABCDE'] } })],
      tamper: editing('CreateCredential', /(?<=<a:otp>)\d+/, 'ABCDE'),
    });
    const her = visitor();
    const otp = await her.ask();
    const { theirs, ours } = partsOf(otp);
    for (const part of [theirs, ours, ` ${ours}`, ours + theirs]) {
      await her.enter(part).expect(401, REJECTED);
    }
    await her.enter(otp).expect(200);
  });

  it("are the newest code's, also in a browser that has asked for an earlier one", async () => {
    const { visitor } = await startForVisitors();
    const early = visitor();
    const [first, second] = [await early.ask(), await visitor().ask()];
    await early.enter(first).expect(401);
    await early.enter(partsOf(second).theirs + partsOf(first).ours).expect(401);
    await early.enter(second).expect(200);
  });

  it('do not pass while their code is still being delivered', async () => {
    let whileSending;
    const made = [];
    const sendOtp = (req, { otp }) => (made.push(otp), whileSending?.(otp));
    const { visitor } = await startForVisitors({ codeOptions: { sendOtp } });
    const early = visitor();
    await early.ask();
    whileSending = (otp) => early.enter(otp).expect(401);
    await visitor().ask();
    await early.enter(made[1]).expect(200);
  });

  it("keep a stranger's five guesses at her newer code from spending it", async () => {
    const { visitor, server } = await startForVisitors();
    const [stranger, her] = [visitor(), visitor()];
    await stranger.ask();
    const otp = await her.ask();
    for (let count = 0; count < 5; count++) {
      await stranger.enter(withWrongEnd(mistyped(otp))).expect(401);
    }
    assert.equal(server.calls.VerifyOTP, 0);
    await her.enter(otp).expect(200);
  });
});

describe('a stranger who asks for her codes', () => {
  for (const [limit, codeLimit, pause, share] of [
    ["the hour's five", undefined, PAUSE, 4],
    ['a day of five', { perDay: 5 }, HOUR, 4],
    ['a day of two, whatever perAddress says', { perDay: 2, perAddress: 9 }, HOUR, 1],
  ]) {
    it(`leaves her one of ${limit}`, async () => {
      const { visitor, outbox, lastCause } = await startForVisitors({ codeLimit });
      const [stranger, her] = [visitor(), visitor()];
      for (let count = 0; count < 6; count++) await stranger.ask(pause);
      assert.deepEqual([outbox.length, lastCause()], [share, 'code_limit']);
      await her.enter(await her.ask()).expect(200);
      assert.equal(await visitor().ask(), undefined);
    });
  }

  it('gets the only one of a day of one', async () => {
    const { visitor } = await startForVisitors({ codeLimit: { perDay: 1 } });
    assert.ok(await visitor().ask());
    assert.equal(await visitor().ask(HOUR), undefined);
  });

  it('holds nothing while allowCode decides, or after it has refused', async () => {
    let whileDeciding;
    const allowCode = async (req) => req.body.captcha || (await whileDeciding(), false);
    const { visitor, her, outbox, advance, lastCause } = await startForVisitors({
      codeOptions: { allowCode },
    });
    whileDeciding = () =>
      visitor()
        .post({ ...send(her.userName), captcha: true })
        .expect(202);
    const stranger = visitor();
    for (let count = 1; count <= 5; count++) {
      advance(PAUSE);
      await stranger.post(send(her.userName)).expect(202);
      assert.deepEqual([outbox.length, lastCause()], [count, 'allow_code']);
    }
  });

  it('gets one code from parallel requests that allowCode lets through together', async () => {
    const waiting = [];
    const allowCode = () =>
      new Promise((allow) => waiting.push(allow) === 3 && waiting.forEach((each) => each(true)));
    const { visitor, codesMade } = await startForVisitors({ codeOptions: { allowCode } });
    await Promise.all([1, 2, 3].map(() => visitor().ask()));
    assert.equal(codesMade(), 1);
  });
});
