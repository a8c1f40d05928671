// Each of a bound code's guards alone, where the others would not cover for it.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import cookieSession from 'cookie-session';
import express from 'express';
import { MemoryChallengeStore } from 'passport-arcotid';
import supertest from 'supertest';
import { sessions } from '../../support/app.mjs';
import { movableClock } from '../../support/clock.mjs';
import { collectWarnings } from '../../support/events.mjs';
import { newUser, send, startRoutes } from '../routes.mjs';

const password = 'zebra-new';
const digest = (...parts) => createHash('sha256').update(JSON.stringify(parts)).digest('base64url');

/** A store that the test can look into, as another instance could. */
function openStore() {
  const records = new Map();
  return {
    records,
    save: async (req, id, pending) => void records.set(id, structuredClone(pending)),
    async take(req, id) {
      const pending = records.get(id);
      records.delete(id);
      return pending;
    },
  };
}

async function start({ store, session = sessions(), users = [newUser()], ...more } = {}) {
  const app = await startRoutes(users, {
    bound: true,
    app: {
      options: { store: store ?? new MemoryChallengeStore() },
      middleware: [express.json(), session],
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
    const { userName } = await app.ask();
    await app.post('/arcotid', { userName, otp: await app.otpOf(users[1]) }).expect(401);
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
    await app.post('/recover', body).expect(401);
    assert.equal(app.server.calls.ResetCredential, 1);
  });

  it('counts its tries down in the store, where other instances see them', async () => {
    const store = openStore();
    const app = await start({ store });
    const code = await app.ask();
    const triesLeft = () =>
      [...store.records.values()].map((each) => JSON.parse(each.clientTxnId)[1]);
    const seen = [triesLeft()];
    for (let count = 0; count < 5; count++) {
      await app.post('/arcotid', { ...code, otp: 'wrong' }).expect(401);
      seen.push(triesLeft());
    }
    assert.deepEqual(seen, [[5], [4], [3], [2], [1], []]);
  });

  it('is gone from the store before a newer code is made, which may never be delivered', async () => {
    const [store, advance, sizes] = [openStore(), movableClock(), []];
    const sendOtp = () => sizes.push(store.records.size);
    const app = await start({ store, codeOptions: { sendOtp } });
    await app.post('/arcotid', send(app.userName)).expect(202);
    advance(30_001);
    await app.post('/arcotid', send(app.userName)).expect(202);
    assert.deepEqual([sizes, store.records.size], [[0, 0], 1]);
  });
});

describe('a bound code in a session that is a cookie', () => {
  for (const status of [200, 502]) {
    it(`is not used again by the cookie of an earlier try, after a ${status}`, async () => {
      collectWarnings();
      const user = newUser();
      const app = await startRoutes([user], {
        bound: true,
        proofs: ['otp'],
        onChange: () => assert.equal(status, 200),
        app: { middleware: [express.json(), cookieSession({ secret: 'test' })] },
      });
      const post = (body, cookie = []) =>
        supertest(app.url).post('/recover').set('Cookie', cookie).send(body);
      const cookieOf = ({ headers }) => headers['set-cookie'].map((line) => line.split(';')[0]);
      const asked = cookieOf(await post(send(user.userName)));
      const body = { userName: user.userName, otp: app.outbox[0].otp };
      const passed = cookieOf(await post({ ...body, password: 'abc' }, asked).expect(422));
      await post({ ...body, password }, passed).expect(status);
      await post({ ...body, password: 'another' }, passed).expect(401);
      assert.equal(await app.logsIn(user, password), true);
    });
  }
});

// What a release has stored must open in every later one. Add to these samples; never edit them.
describe("format 1 of a bound code's record", () => {
  for (const [name, fields, otp, status] of [
    ['opens before the code has passed', (owner) => [2, owner], '11111', 200],
    ['opens after it has passed', (owner, passed) => [2, owner, passed], '22222', 200],
    ['is refused with no try left', (owner) => [0, owner], '11111', 401],
  ]) {
    it(name, async () => {
      const [store, user] = [openStore(), newUser({ otps: { otp: ['11111'] } })];
      const app = await start({ store, users: [user] });
      const { userName } = user;
      const nonce = `nonce of ${userName}`;
      const passed = [digest(nonce, '22222'), { userName, orgName: 'DEFAULTORG' }];
      store.records.set(`c-${digest('download', `defaultorg\n${userName}`)}`, {
        expiresAt: Date.now() + 60_000,
        clientTxnId: JSON.stringify([
          nonce,
          ...fields(digest(nonce, userName, 'DEFAULTORG'), passed),
        ]),
      });
      await app.post('/arcotid', { userName, otp }).expect(status);
    });
  }
});
