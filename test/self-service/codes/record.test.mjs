// Each of a bound code's guards alone, where the others would not cover for it.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import express from 'express';
import { sessions } from '../../support/app.mjs';
import { movableClock } from '../../support/clock.mjs';
import { until } from '../../support/events.mjs';
import { mistyped, newUser, REJECTED, send, startRoutes } from '../routes.mjs';
import { openState } from './open-state.mjs';

const password = 'zebra-new';
const digest = (...parts) => createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

async function start({
  sharedState = openState(),
  session = [sessions()],
  users = [newUser()],
  ...more
} = {}) {
  const app = await startRoutes(users, {
    app: {
      options: { sharedState },
      middleware: [express.json(), ...session],
      serverOptions: { maxFailures: 1e6 },
    },
    ...more,
  });
  const [user] = users;
  const { userName } = user;
  async function ask(path = '/arcotid') {
    await app.post(path, send(userName)).expect(202);
    return { userName, otp: app.outbox.at(-1).otp };
  }
  return { ...app, user, userName, ask };
}

/** Passes requests on, with `edit` applied to the body of one operation. */
const editingRequest = (operation, edit) => (request, pass) =>
  pass(request.operation === operation ? { ...request, body: edit(request.body) } : request);

describe("a bound code's record", () => {
  it('lets no other user pass, whom the same name has come to mean', async () => {
    const users = [newUser(), newUser()];
    const tamper = editingRequest('VerifyOTP', (body) =>
      body.replace(...users.map((u) => u.userName)),
    );
    const app = await start({ users, tamper });
    const { userName, otp: hers } = await app.ask();
    const otp = (await app.otpOf(users[1])).slice(0, 5) + hers.slice(5);
    await app.post('/arcotid', { userName, otp }).expect(401);
    assert.deepEqual([app.server.calls.VerifyOTP, app.server.calls.GetArcotID], [1, 0]);
  });

  it('lets no namesake pass whose name differs only in case', async () => {
    // A directory in which the name in capitals is another user.
    const users = [newUser(), newUser()];
    const [capitals, other] = [users[0].userName.toUpperCase(), users[1].userName];
    async function tamper(request, pass) {
      const reply = await pass({ ...request, body: request.body.replace(capitals, other) });
      return { ...reply, body: reply.body.replaceAll(`>${other}<`, `>${capitals}<`) };
    }
    const app = await start({ users, tamper });
    await app.ask();
    // The two share a limit on codes.
    movableClock()(30_001);
    await app.post('/arcotid', { userName: capitals, otp: await app.otpOf(users[1]) }).expect(401);
    assert.deepEqual([app.server.calls.VerifyOTP, app.server.calls.GetArcotID], [1, 0]);
  });

  it('allows no second change after one whose reply was lost', async () => {
    let lose = true;
    const tamper = async (request, pass, res) => {
      const reply = await pass(request);
      return lose && request.operation === 'ResetCredential' ? void res.destroy() : reply;
    };
    const app = await start({ tamper, proofs: ['otp'] });
    const body = { ...(await app.ask('/recover')), password };
    await app.post('/recover', body).expect(502);
    lose = false;
    await app.post('/recover', body).expect(401, REJECTED);
    assert.deepEqual(
      [app.server.calls.ResetCredential, app.events.at(-1).refusedBecause],
      [1, 'no_code'],
    );
  });

  it('counts its tries down in the state, where other instances see them', async () => {
    const sharedState = openState();
    const app = await start({ sharedState });
    const code = await app.ask();
    const triesLeft = () =>
      [...sharedState.codeRecords().values()].map((each) => JSON.parse(each).triesLeft);
    const seen = [triesLeft()];
    for (let count = 0; count < 5; count++) {
      await app.post('/arcotid', { ...code, otp: mistyped(code.otp) }).expect(401);
      seen.push(triesLeft());
    }
    assert.deepEqual(seen, [[5], [4], [3], [2], [1], []]);
  });

  it('is written only once its code has been delivered, and replaces the earlier one', async () => {
    const [sharedState, advance, atDelivery] = [openState(), movableClock(), []];
    const records = () => [...sharedState.codeRecords().values()];
    const sendOtp = () => atDelivery.push(records());
    const app = await start({ sharedState, codeOptions: { sendOtp } });
    await app.post('/arcotid', send(app.userName)).expect(202);
    const first = records();
    advance(30_001);
    await app.post('/arcotid', send(app.userName)).expect(202);
    assert.deepEqual([atDelivery, records().length], [[[], first], 1]);
    assert.notDeepEqual(records(), first);
  });

  it('is that of the newer code, if a try of the older one ends while that is being sent', async () => {
    const [advance, made] = [movableClock(), []];
    let finishTry;
    const sendOtp = (req, { otp }) => (made.push(otp), finishTry?.());
    let release;
    async function tamper(request, pass) {
      if (request.operation === 'VerifyOTP' && !release) {
        await new Promise((resolve) => (release = resolve));
      }
      return pass(request);
    }
    const { post, userName } = await start({ tamper, codeOptions: { sendOtp } });
    await post('/arcotid', send(userName)).expect(202);
    advance(590_000);
    const guess = post('/arcotid', { userName, otp: mistyped(made[0]) }).then(
      ({ status }) => status,
    );
    await until(() => release);
    finishTry = () => (release(), guess);
    await post('/arcotid', send(userName)).expect(202);
    assert.equal(await guess, 401);
    advance(60_000);
    await post('/arcotid', { userName, otp: made[1] }).expect(200);
  });
});

// What a release has stored must open in every later one. Add to these samples; never edit them.
describe("format 1 of a bound code's record", () => {
  for (const [name, fields, otp, status] of [
    ['opens before the code has passed', (owner) => [2, owner], '11111', 200],
    ['opens after it has passed', (owner, passed) => [2, owner, passed], '22222', 200],
    ['opens with one try left', (owner) => [1, owner], '11111', 200],
    ['is refused with no try left', (owner) => [0, owner], '11111', 401],
  ]) {
    it(name, async () => {
      const [sharedState, user] = [openState(), newUser({ otps: { otp: ['11111'] } })];
      const app = await start({ sharedState, session: [], users: [user] });
      const { userName } = user;
      const nonce = `nonce of ${userName}`;
      const passed = [digest(nonce, '22222'), { userName, orgName: 'DEFAULTORG' }];
      sharedState.values.set(
        `v1:anyone:c-${digest('download', `defaultorg\n${userName}`)}`,
        JSON.stringify({
          expiresAt: Date.now() + 60_000,
          clientTxnId: JSON.stringify([
            nonce,
            ...fields(digest(nonce, userName, 'DEFAULTORG'), passed),
          ]),
        }),
      );
      await app.post('/arcotid', { userName, otp }).expect(status);
    });
  }

  it('recovers nothing by a code that had passed before her logins were ended', async () => {
    const [sharedState, user] = [openState(), newUser()];
    const app = await start({ sharedState, session: [], users: [user], proofs: ['otp'] });
    const { userName } = user;
    const her = { userName, orgName: 'DEFAULTORG' };
    const fields = [
      'nonce',
      3,
      digest('nonce', userName, 'DEFAULTORG'),
      [digest('nonce', '22222'), her],
    ];
    const stored = JSON.stringify({
      expiresAt: Date.now() + 60_000,
      clientTxnId: JSON.stringify(fields),
    });
    const restore = () =>
      sharedState.values.set(`v1:anyone:c-${digest('recover', `defaultorg\n${userName}`)}`, stored);
    const recover = () => app.post('/recover', { userName, otp: '22222', password });

    restore();
    await recover().expect(200);
    restore();
    await recover().expect(401, /logins_ended/);
    await recover().expect(401, REJECTED);
  });
});
