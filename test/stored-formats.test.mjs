// What a release has stored must open in every later one. The fixture is what 0.1 wrote into its
// session and its `sharedState` while it really ran. Add to it; never edit it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { MemoryState, roaming } from 'passport-arcotid';
import { mistyped, send } from './self-service/routes.mjs';
import { showUser, startApp } from './support/app.mjs';
import { movableClock } from './support/clock.mjs';
import { authReply, envelope, fault, reply } from './support/replies.mjs';
import { developmentServer, scriptedServer } from './support/servers.mjs';

const STORED = JSON.parse(readFileSync(new URL('fixtures/stored-by-0.1.json', import.meta.url)));
const TIMES = /(?<="(?:expiresAt|madeAt|endedAt)":)[1-9]\d*/g;
const alice = { userName: 'alice', orgName: 'DEFAULTORG' };

/** Knows the fixture's code, and takes any signed challenge for Alice's. */
function authMinder({ operation, body }) {
  if (operation === 'GetArcotID') {
    return envelope(reply('GetArcotIDResponse', '<m:arcotID>QUJD</m:arcotID>'));
  }
  const isWrong = operation === 'VerifyOTP' && !body.includes(`>${STORED.code.otp}<`);
  return isWrong ? fault({ details: { code: 5700 } }) : authReply();
}

/** Today's application on that state, as if it had been written just now. */
async function upgradeFrom({ recordedAt, state, session }, { server, ...options } = {}) {
  const [sharedState, outbox] = [new MemoryState(), []];
  for (const [key, { value, ttl }] of Object.entries(state)) {
    const shifted = value.replace(TIMES, (time) => Number(time) - recordedAt + Date.now());
    await sharedState.compareAndSwap(key, undefined, { value: shifted, ttl });
  }
  const app = await startApp({
    server: server ?? (await scriptedServer(authMinder)),
    options: { sharedState, ...options },
    routes(app, passport, strategy) {
      const stepUp = { session: false, purpose: (req) => `pay:${req.params.id}` };
      app.post('/pay/:id', passport.authenticate('arcotid', stepUp), showUser);
      app.post('/arcotid', roaming({ strategy, sendOtp: (req, code) => outbox.push(code) }));
      app.post('/restore', (req, res) => res.json(Object.assign(req.session, req.body)));
      app.get('/me', (req, res) => res.json(req.user?.userName ?? null));
    },
  });

  /** Its session has a new ID, so only the name that is stored in it can lead to a record. */
  async function browserWith(data) {
    const browser = app.browser();
    await browser.post('/restore').send(data).expect(200);
    return browser;
  }
  return {
    ...app,
    outbox,
    owner: await browserWith(session),
    withoutName: await browserWith({ ...session, 'arcotid:owner:v1': undefined }),
  };
}

describe('what 0.1 has stored', () => {
  const userIn = async (browser) => (await browser.get('/me').expect(200)).body;

  it('keeps a user logged in, until her logins are ended', async () => {
    const { owner, strategy } = await upgradeFrom(STORED.login);
    assert.equal(await userIn(owner), 'alice');
    await strategy.endLogins(alice);
    assert.equal(await userIn(owner), null);
  });

  it("keeps nobody logged in by a stamp without the user's record", async () => {
    const { owner } = await upgradeFrom({ ...STORED.login, state: {} });
    assert.equal(await userIn(owner), null);
  });

  for (const [name, stored, path, otherPath] of [
    ['a login', STORED.challenge, '/login'],
    ['a step-up', STORED.stepUp, '/pay/42', '/pay/43'],
  ]) {
    it(`lets the browser that has asked for the challenge of ${name} answer it, once`, async () => {
      const { owner, withoutName, server } = await upgradeFrom(stored);
      const post = (browser, to) =>
        browser.post(to).send({ signedChallenge: stored.signedChallenge });
      const unknown = ['WWW-Authenticate', /unknown_challenge/];
      await post(withoutName, path).expect(...unknown);
      if (otherPath) await post(owner, otherPath).expect(...unknown);

      const { body } = await post(owner, path).expect(200);
      assert.equal(body.user.userName, 'alice');
      await post(owner, path).expect(...unknown);

      const [, { value }] = Object.entries(stored.state).find(([key]) => key.startsWith('v1:'));
      assert.deepEqual(
        server.requests.map((request) => request.body.includes(JSON.parse(value).clientTxnId)),
        [true],
      );
    });
  }

  const code = { userName: 'alice', otp: STORED.code.otp };

  it('lets a pending code pass in the browser that has asked for it, once', async () => {
    const { owner, withoutName } = await upgradeFrom(STORED.code);
    await withoutName.post('/arcotid').send(code).expect(401);
    await owner
      .post('/arcotid')
      .send(code)
      .expect(200, { arcotID: 'QUJD', ...alice });
    await owner.post('/arcotid').send(code).expect(401);
  });

  it('refuses that code once a newer one has been sent, which passes only with our digits', async () => {
    const server = await developmentServer({
      users: [{ ...alice, password: 'zebra-old', otps: { otp: [code.otp] } }],
    });
    const advance = movableClock();
    for (const asker of ['owner', 'withoutName']) {
      const app = await upgradeFrom(STORED.code, { server });
      const post = (otp) => app.owner.post('/arcotid').send({ ...code, otp });
      advance(30_001);
      await app[asker].post('/arcotid').send(send('alice')).expect(202);
      const [{ otp: newer }] = app.outbox;
      await post(code.otp).expect(401);
      await post(newer.slice(0, 5)).expect(401);
      await post(newer).expect(200);
      await post(code.otp).expect(401);
    }
    // This server would have taken the old code all along.
    const { owner } = await upgradeFrom(STORED.code, { server });
    await owner.post('/arcotid').send(code).expect(200);
  });

  it('leaves that code the four tries that it had left', async () => {
    const wrong = { ...code, otp: mistyped(code.otp) };
    for (const [guesses, status] of [
      [3, 200],
      [4, 401],
    ]) {
      const { owner } = await upgradeFrom(STORED.code);
      for (let count = 0; count < guesses; count++) {
        await owner.post('/arcotid').send(wrong).expect(401);
      }
      await owner.post('/arcotid').send(code).expect(status);
    }
  });

  it('lets that code expire after its ten minutes', async () => {
    const { owner } = await upgradeFrom({
      ...STORED.code,
      recordedAt: STORED.code.recordedAt + 600_000,
    });
    await owner.post('/arcotid').send(code).expect(401);
  });

  it("counts her five codes toward the hour's limit, and toward that of their address", async () => {
    const [server, advance] = [await developmentServer(), movableClock()];
    async function getsCode(stored, later, codeLimit) {
      const { owner, outbox } = await upgradeFrom(stored, { server, codeLimit });
      advance(later);
      await owner.post('/arcotid').send(send('alice')).expect(202);
      return outbox.length === 1;
    }
    const [minute, hour, generous] = [60_000, 3_600_000, { perAddress: 6 }];
    assert.equal(await getsCode(STORED.count, minute, generous), false);
    assert.equal(await getsCode(STORED.count, hour), false);
    assert.equal(await getsCode(STORED.count, hour, generous), true);
    assert.equal(await getsCode({ ...STORED.count, state: {} }, minute), true);

    // 0.1 gave this status to a code that AuthMinder had not made, which counts only for the hour.
    const notMade = JSON.parse(JSON.stringify(STORED.count).replaceAll('\\"sent', '\\"not_made'));
    assert.equal(await getsCode(notMade, minute, generous), false);
    assert.equal(await getsCode(notMade, hour), true);
  });
});
