import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { roaming } from 'passport-arcotid';
import { movableClock } from '../../support/clock.mjs';
import { from, newUser, send, startRoutes } from '../routes.mjs';

describe('sending a code', () => {
  it("delivers it to the user whom AuthMinder names, and it earns that user's ArcotID", async () => {
    const user = newUser();
    const { post, outbox, server, events } = await startRoutes([user]);
    await post('/arcotid', send(user.userName.toUpperCase()))
      .expect(202, {})
      .expect('Cache-Control', 'no-store');
    const [{ otp, action, ...names }] = outbox;
    assert.equal(action, 'download');
    assert.deepEqual(names, { userName: user.userName, orgName: 'DEFAULTORG' });
    await post('/arcotid', { userName: user.userName, otp }).expect(200, {
      arcotID: server.arcotID(user),
      ...names,
    });
    assert.deepEqual(
      events.map(({ action, outcome, userName }) => [action, outcome, userName]),
      [
        ['send_otp', 'success', user.userName],
        ['download', 'success', user.userName],
      ],
    );
    assert.ok(!inspect(events).includes(`'${otp}'`));
  });

  it('answers the same for a user who does not exist', async () => {
    const { post, outbox, events } = await startRoutes([]);
    for (const path of ['/arcotid', '/recover']) await post(path, send('nobody')).expect(202, {});
    assert.deepEqual([outbox, events.map(({ code }) => code)], [[], ['rejected', 'rejected']]);
  });

  it('makes one in 30 s and five in an hour, whatever the route, the spelling or the haste', async () => {
    const [user, other, advance] = [newUser(), newUser(), movableClock()];
    const { post, outbox, codesMade } = await startRoutes([user, other], {
      roamingOptions: { orgName: 'defaultorg' },
    });
    let address = 0;
    async function madeAfter(milliseconds) {
      address += 1;
      advance(milliseconds);
      const spellings = [user.userName, user.userName.toUpperCase()];
      await Promise.all(
        ['/arcotid', '/recover'].flatMap((path) =>
          spellings.map((name) => post(path, send(name)).set(from(address)).expect(202, {})),
        ),
      );
      await post('/recover', send(` ${user.userName}`))
        .set(from(address))
        .expect(202, {});
      return codesMade();
    }
    const made = [];
    for (const wait of [0, 20_000, 10_001, 30_001, 30_001, 30_001, 30_001, 3_000_000, 460_000]) {
      made.push(await madeAfter(wait));
    }
    assert.deepEqual(made, [1, 1, 2, 3, 4, 5, 5, 5, 6]);
    await post('/recover', send(other.userName));
    assert.equal(outbox.length, 7);
  });

  it('lets her ask again at once if a code was not made or its reply was lost, five times in an hour', async () => {
    const user = newUser();
    let lose = false;
    const tamper = (request, pass, res) =>
      lose && request.operation === 'CreateCredential' ? void res.destroy() : pass(request);
    const { post, server, codesMade } = await startRoutes([user], { tamper });
    server.misbehave({ operation: 'CreateCredential', fault: { responseCode: 1000 } });
    await post('/arcotid', send(user.userName)).expect(502);
    lose = true;
    for (const status of [503, 503, 503, 202]) {
      await post('/arcotid', send(user.userName)).expect(status);
    }
    for (const status of [503, 202]) {
      await post('/arcotid', send(user.userName)).set(from(1)).expect(status);
    }
    assert.equal(codesMade(), 5);
  });

  it("passes a sender's failure to the error handler", async () => {
    const user = newUser();
    const sendOtp = () => Promise.reject(new Error('No signal'));
    await (
      await startRoutes([user], { roamingOptions: { sendOtp } })
    )
      .post('/arcotid', send(user.userName))
      .expect(500, /No signal/);
  });

  it('is a 400 where it is not offered, or not clear', async () => {
    const { post, wire, strategy } = await startRoutes([], {
      proofs: ['questions'],
      roamingOptions: { sendOtp: undefined, otp: 'oath' },
    });
    for (const path of ['/arcotid', '/recover']) await post(path, send('alice')).expect(400);
    const offering = await startRoutes([]);
    for (const body of [
      { send: 'otp' },
      { ...send('a'), send: 'sms' },
      { ...send('a'), otp: '1' },
    ]) {
      await offering.post('/arcotid', body).expect(400);
    }
    assert.deepEqual([wire.requests, offering.wire.requests], [[], []]);
    assert.throws(() => roaming({ strategy, sendOtp() {}, otp: 'oath' }), /"sendOtp"/);
  });
});

describe("a user's earlier code credential", () => {
  const withStatus = (status) => async (request, pass) => {
    const reply = await pass(request);
    if (request.operation !== 'FetchCredential') return reply;
    return { ...reply, body: reply.body.replace(/(<m:otpOutput>.*?<a:status>)\d+/, `$1${status}`) };
  };

  for (const [status, sent] of [
    [3, 0],
    [4, 1],
  ]) {
    it(`with status ${status} ${sent ? 'counts as none' : 'stays disabled'}`, async () => {
      const user = newUser({ otps: { otp: ['1'] } });
      const { post, outbox } = await startRoutes([user], { tamper: withStatus(status) });
      await post('/arcotid', send(user.userName)).expect(202);
      assert.equal(outbox.length, sent);
    });
  }

  it('is not revived where a server refuses to read a disabled one by name', async () => {
    const user = newUser({ otps: { otp: ['1'] } });
    const tamper = (request, pass) => {
      const isNamed = request.operation === 'FetchCredential' && /otpInput/.test(request.body);
      if (isNamed) app.server.misbehave({ fault: { responseCode: 5705 } });
      return pass(request);
    };
    const app = await startRoutes([user], { tamper });
    await app.admin.disableCredential({ userName: user.userName, otpInput: {} });
    await app.post('/arcotid', send(user.userName)).expect(202);
    assert.deepEqual([app.codesMade(), app.events[0].code], [0, 'disabled']);
  });
});
