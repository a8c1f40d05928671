import assert from 'node:assert/strict';
import { helpDesk, MemoryState, Strategy } from 'passport-arcotid';
import { rejection } from '../../support/servers.mjs';
import { editing, send } from '../routes.mjs';
import { CHANGES, startDesk } from './desk.mjs';

const TOWN = [{ question: 'Town?', answer: 'Oslo' }];

describe("the help desk's", () => {
  describe('statusOf', () => {
    it('names the status of each credential, and publishes no event', async () => {
      const { desk, her, events } = await startDesk({
        user: { status: 'locked', daysLeftToExpire: 30 },
      });
      const { validUntil, ...statuses } = await desk.statusOf(her);
      assert.deepEqual(statuses, { arcotID: 'locked', questions: 'active', codes: 'active' });
      assert.equal(Math.round((validUntil - Date.now()) / 86_400_000), 30);
      assert.deepEqual(await desk.statusOf({ userName: 'nobody' }), {
        ...{ arcotID: 'none', validUntil: undefined, questions: 'none', codes: 'active' },
      });
      assert.deepEqual(events, []);
    });

    it('does not call an outage "none", nor an unknown status by a name', async () => {
      const tamper = editing('FetchCredential', /status>1</, 'status>77<');
      const { desk, her, server } = await startDesk({ tamper });
      assert.equal((await desk.statusOf(her)).arcotID, 'status 77');
      server.misbehave({ fault: { responseCode: 1000 }, times: 2 });
      await assert.rejects(desk.statusOf(her), { code: 'server_error' });
    });
  });

  describe('unlock', () => {
    it("lifts the locks on her ArcotID and her questions, not on her namesake's, and logs nobody out", async () => {
      const app = await startDesk({ user: { status: 'locked' } });
      for (const user of [app.anne, app.namesake]) await app.lockQuestions(user);
      assert.deepEqual(await app.statuses('questions'), ['locked', 'locked']);
      await app.desk.unlock(app.her);
      assert.deepEqual(await app.statuses(), ['active', 'locked']);
      assert.deepEqual(await app.statuses('questions'), ['active', 'locked']);
      assert.equal(await app.logsIn(app.anne, app.anne.password), true);
      assert.deepEqual(await app.areLoggedIn(), [true, true]);
    });

    it('lets her have a code at once', async () => {
      const { desk, her, post, outbox } = await startDesk();
      const ask = () => post('/arcotid', send(her.userName)).then(() => outbox.length);
      assert.deepEqual([await ask(), await ask()], [1, 1]);
      await desk.unlock(her);
      assert.equal(await ask(), 2);
    });

    it('says that it may have been made if the state fails as it lifts the lock on codes', async () => {
      const state = new MemoryState();
      const sharedState = {
        read: (key) =>
          key.startsWith('guesses:') ? Promise.reject(new Error('down')) : state.read(key),
        compareAndSwap: (...args) => state.compareAndSwap(...args),
      };
      const { her, desk, events } = await startDesk({ options: { sharedState } });
      await assert.rejects(desk.unlock(her), { status: 503, outcomeUnknown: true });
      assert.deepEqual(
        events.map(({ outcome }) => outcome),
        ['error'],
      );
    });

    it('revives nothing that is disabled', async () => {
      const { desk, her, admin, statuses } = await startDesk();
      await admin.disableCredential({ ...her, arcotIDInput: {}, qnaInput: {} });
      await desk.unlock(her);
      assert.deepEqual(
        [(await statuses())[0], (await statuses('questions'))[0]],
        ['disabled', 'disabled'],
      );
    });
  });

  describe('bar', () => {
    it('stops her logins, her recovery and her codes, and no other method lifts it', async () => {
      const { anne, her, desk, ...app } = await startDesk();
      assert.equal(await desk.bar(her), true);
      assert.deepEqual(await app.areLoggedIn(), [false, true]);
      assert.equal(await app.logsIn(anne, anne.password), false);
      assert.equal((await app.recover('zebra-new')).status, 401);
      await app.post('/arcotid', send(her.userName)).expect(202);
      assert.deepEqual(app.outbox, []);

      await desk.unlock(her);
      await desk.setQuestions(her, TOWN);
      await assert.rejects(desk.resetPassword(her), {
        code: 'credential_status',
        outcomeUnknown: false,
      });
      assert.deepEqual(await app.statuses(), ['disabled', 'active']);
    });

    it('does not take a refused fetch for proof that there is nothing to disable', async () => {
      const { anne, her, desk, server, logsIn } = await startDesk();
      server.misbehave({ operation: 'FetchCredential', fault: { responseCode: 9999 } });
      assert.deepEqual([await desk.bar(her), await logsIn(anne, anne.password)], [true, false]);
    });

    it('rejects if AuthMinder refuses to disable an ArcotID that it has', async () => {
      const { her, desk, server } = await startDesk();
      server.misbehave({ operation: 'DisableCredential', fault: { responseCode: 9999 } });
      await assert.rejects(desk.bar(her), { code: 'rejected', outcomeUnknown: false });
    });

    it('ends the logins of a customer who has no ArcotID, and says so', async () => {
      const { her, desk, areLoggedIn, events } = await startDesk({ user: { password: null } });
      assert.deepEqual([await desk.bar(her), await areLoggedIn()], [false, [false, true]]);
      assert.deepEqual([events[0].outcome, events[0].refusedBecause], ['failure', 'no_arcotid']);
      await assert.rejects(desk.resetPassword(her), { code: 'no_arcotid' });
    });
  });

  describe('resetPassword', () => {
    it('voids a lost ArcotID for good, ends her logins, and leaves recovery open', async () => {
      const { anne, namesake, her, desk, admin, server, ...app } = await startDesk();
      const { challenge } = await admin.getChallenge();
      const signedChallenge = await server.sign({ ...anne, challenge });
      const useLostDevice = () => admin.verifySignedChallenge({ orgName: 'ACME', signedChallenge });
      await useLostDevice();
      await desk.resetPassword(her);
      assert.deepEqual(await app.areLoggedIn(), [false, true]);
      await assert.rejects(useLostDevice(), { code: 'rejected' });
      assert.equal((await app.recover(anne.password)).status, 200);
      await assert.rejects(useLostDevice(), { code: 'rejected' });
      assert.equal(await app.logsIn(anne, anne.password), true);
      assert.equal(await app.logsIn(namesake, anne.password), true);
    });

    it('sets the password that it is given, and says that one which is refused has changed nothing', async () => {
      const { anne, her, desk, logsIn } = await startDesk();
      await assert.rejects(desk.resetPassword(her, 'x'), {
        code: 'rejected',
        outcomeUnknown: false,
      });
      assert.equal(await logsIn(anne, anne.password), true);
      await desk.resetPassword(her, 'by <post> & more');
      assert.equal(await logsIn(anne, 'by <post> & more'), true);
    });

    it("chooses a new password of 16 characters each time, and sends the profile and the strategy's input", async () => {
      const options = { additionalInput: { AR_WF_CALLER_ID: 'portal' } };
      const { her, desk, wire } = await startDesk({ profileName: 'Retail', options });
      await desk.resetPassword(her);
      await desk.resetPassword(her);
      assert.equal(wire.requests.length, 4);
      for (const { body } of wire.requests) assert.match(body, />Retail<.*>portal</s);
      const passwords = wire.requests.flatMap(
        ({ body }) => /password[^>]*>([^<]{16})</.exec(body)?.[1] ?? [],
      );
      assert.equal(new Set(passwords).size, 2);
    });

    const [DAY, now] = [86_400_000, Date.now()];
    for (const [leave, period, status] of [
      [
        'starts next month',
        { disableStartTime: now + 30 * DAY, disableEndTime: now + 40 * DAY },
        'active',
      ],
      ['has begun and has no end', { disableStartTime: now - DAY }, 'disabled'],
    ]) {
      it(`takes a customer whose leave ${leave} for ${status}`, async () => {
        const times = Object.entries(period)
          .map(([name, time]) => `<$2${name}>${new Date(time).toISOString()}</$2${name}>`)
          .join('');
        const tamper = editing('FetchCredential', /(<\/(\w+:|)status>)/, `$1${times}`);
        const { her, desk, server } = await startDesk({ tamper });
        assert.equal((await desk.statusOf(her)).arcotID, status);
        await desk.resetPassword(her).catch(({ code }) => assert.equal(code, 'credential_status'));
        assert.equal(server.calls.ResetCredential, status === 'active' ? 1 : 0);
      });
    }
  });

  describe('setQuestions', () => {
    it('makes leaked answers useless, lifts the lock, and leaves her logged in', async () => {
      const { anne, her, desk, post, ...app } = await startDesk();
      const leaked = await app.answersOf(anne);
      await post('/arcotid', { answers: leaked }).expect(200);
      await app.lockQuestions();
      await desk.setQuestions(her, TOWN);
      await post('/arcotid', { answers: leaked }).expect(401);
      assert.equal(await app.downloadWith(leaked[0].answer), 401);
      assert.equal(await app.downloadWith('Oslo'), 200);
      assert.deepEqual(await app.areLoggedIn(), [true, true]);
      assert.equal((await app.answersOf(app.namesake))[0].answer, leaked[0].answer);
    });

    it('creates the questions of a customer who has none', async () => {
      const { her, desk, downloadWith } = await startDesk({ user: { questions: {} } });
      await desk.setQuestions(her, TOWN);
      assert.equal(await downloadWith('Oslo'), 200);
    });

    it('enables no questions that are not locked', async () => {
      const { her, desk, changes } = await startDesk();
      await desk.setQuestions(her, TOWN);
      assert.deepEqual(changes(), ['ResetCredential']);
    });

    it("publishes AuthMinder's refusal as a failure, with its code", async () => {
      const { her, desk, server, events } = await startDesk();
      server.misbehave({ operation: 'ResetCredential', fault: { responseCode: 5707 } });
      await assert.rejects(desk.setQuestions(her, TOWN), { code: 'rejected' });
      const [{ outcome, code, responseCode }] = events;
      assert.deepEqual([outcome, code, responseCode], ['failure', 'rejected', 5707]);
    });

    it('does not revive questions that are disabled', async () => {
      const { her, desk, admin, statuses } = await startDesk();
      await admin.disableCredential({ ...her, qnaInput: {} });
      await assert.rejects(desk.setQuestions(her, TOWN), { code: 'credential_status' });
      assert.equal((await statuses('questions'))[0], 'disabled');
    });

    for (const [what, list] of [
      ['an old question too', '$&<a:questions>Pet?</a:questions>'],
      ['the old question in place of the new', '<a:questions>Pet?</a:questions>'],
      ['a question twice', '$&$&'],
      ['no question', ''],
    ]) {
      it(`fails, and lifts no lock, if AuthMinder then lists ${what}`, async () => {
        const tamper = editing('FetchCredential', '<a:questions>Town?</a:questions>', list);
        const { her, desk, lockQuestions, statuses } = await startDesk({ tamper });
        await lockQuestions();
        await assert.rejects(desk.setQuestions(her, TOWN), {
          message: /old answer may still pass/,
          outcomeUnknown: true,
        });
        assert.equal((await statuses('questions'))[0], 'locked');
      });
    }

    it('takes a list in another order and case', async () => {
      const tamper = editing(
        'FetchCredential',
        /(<a:questions>Town\?<\/a:questions>)(.*?)Car\?(<\/a:questions>)/,
        '$2 CAR? $3$1',
      );
      const { her, desk, downloadWith } = await startDesk({ tamper });
      await desk.setQuestions(her, [...TOWN, { question: 'Car?', answer: 'Oslo' }]);
      assert.equal(await downloadWith('Oslo'), 200);
    });
  });

  describe('methods', () => {
    it('need a strategy with sharedState', () => {
      const strategy = new Strategy({ endpoint: 'http://127.0.0.1:9/services/WebFortAuthSvc' });
      assert.throws(() => helpDesk({ strategy }), { name: 'TypeError', message: /"sharedState"/ });
      assert.throws(() => helpDesk({}), { name: 'TypeError', message: /"strategy"/ });
    });

    it('reject a bad argument with a TypeError, before they change or end anything', async () => {
      const { her, desk, wire, areLoggedIn } = await startDesk({
        options: { orgName: () => 'ACME' },
      });
      const { userName } = her;
      const users = [
        undefined,
        userName,
        {},
        { userName },
        { userName, orgname: 'ACME' },
        { ...her, profileName: 'A' },
      ];
      const calls = [
        ...Object.keys(desk).flatMap((method) =>
          users.map((user) => () => desk[method](user, ...(CHANGES[method]?.args ?? []))),
        ),
        ...['', null, 7, 'a\0'].map((password) => () => desk.resetPassword(her, password)),
        ...[
          undefined,
          [],
          [{ question: 'Town?' }],
          [{ question: 'Town?', answer: ' ' }],
          [...TOWN, ...TOWN],
        ].map((qna) => () => desk.setQuestions(her, qna)),
      ];
      for (const call of calls) await assert.rejects(call(), TypeError);
      assert.deepEqual([wire.requests, await areLoggedIn()], [[], [true, true]]);
    });

    it('change nothing if AuthMinder takes the name for an alias of another', async () => {
      const tamper = editing('FetchCredential', /userName>user/, 'userName>someone');
      const { her, desk, changes } = await startDesk({ tamper, user: { status: 'locked' } });
      for (const [method, { args }] of Object.entries(CHANGES)) {
        await assert.rejects(desk[method](her, ...args), {
          code: 'bad_response',
          outcomeUnknown: false,
        });
      }
      assert.deepEqual(changes(), []);
    });

    for (const [method, { operation, action, args }] of Object.entries(CHANGES)) {
      const start = (more) => startDesk({ user: { status: 'locked' }, ...more });

      it(`publish one event for ${method}, with no secret in it`, async () => {
        const { her, desk, events, wire } = await start();
        await desk[method](her, ...args);
        const [{ duration, clientTxnId, ...event }, ...others] = events;
        assert.deepEqual([event, others], [{ action, outcome: 'success', ...her }, []]);
        assert.ok(duration > 0 && wire.requests.every(({ body }) => body.includes(clientTxnId)));
      });

      it(`say whether ${method} may have been made when AuthMinder fails`, async () => {
        let isReplyLost = false;
        async function tamper(call, pass, res) {
          const reply = await pass(call);
          return isReplyLost && call.operation === operation ? void res.destroy() : reply;
        }
        const { her, desk, server, events, areLoggedIn } = await start({ tamper });
        server.misbehave({ operation, fault: { responseCode: 1000 } });
        await assert.rejects(desk[method](her, ...args), {
          code: 'server_error',
          outcomeUnknown: false,
        });
        const endsLogins = method === 'bar' || method === 'resetPassword';
        assert.deepEqual(await areLoggedIn(), [!endsLogins, true]);

        isReplyLost = true;
        await assert.rejects(desk[method](her, ...args), {
          code: 'unavailable',
          outcomeUnknown: true,
        });
        assert.deepEqual(
          events.map(({ outcome }) => outcome),
          ['error', 'error'],
        );
      });

      it(`send nothing for ${method} while the state is down`, async () => {
        const [state, outage] = [new MemoryState(), { isOn: false }];
        const unlessDown =
          (name) =>
          async (...rest) =>
            outage.isOn ? Promise.reject(new Error('down')) : state[name](...rest);
        const sharedState = {
          read: unlessDown('read'),
          compareAndSwap: unlessDown('compareAndSwap'),
        };
        const { her, desk, changes, strategy } = await start({ options: { sharedState } });
        outage.isOn = true;
        const { status, outcomeUnknown } = await rejection(desk[method](her, ...args));
        assert.deepEqual([status, outcomeUnknown, changes()], [503, false, []]);
        outage.isOn = false;
        await strategy.idle();
      });
    }
  });
});
