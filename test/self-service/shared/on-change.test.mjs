import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { collectWarnings, until } from '../../support/events.mjs';
import { newUser, startRoutes, startWithUser } from '../routes.mjs';

const password = 'zebra-new';

describe('a route that sets a password', () => {
  it('gives each of two changes at once the ArcotID of its own password', async () => {
    const slowDownload = async (request, pass) => {
      if (request.operation === 'GetArcotID') await sleep(150);
      const reply = await pass(request);
      if (request.operation === 'ResetCredential') {
        issued[/password[^>]*>(.*?)</.exec(request.body)[1]] = app.server.arcotID(app.user);
      }
      return reply;
    };
    const [issued, app] = [
      {},
      await startWithUser({ tamper: slowDownload, proofs: ['questions'] }),
    ];
    const answers = await app.answersOf(app.user);
    const replies = await Promise.all(
      ['first', 'second'].map((password) => app.post('/recover', { answers, password })),
    );
    assert.deepEqual(
      replies.map(({ body }) => body.arcotID),
      [issued.first, issued.second],
    );
    assert.notEqual(issued.first, issued.second);
  });

  describe('calls onChange', () => {
    const recording = (changes) => async (req, change) =>
      sleep(20).then(() => changes.push(change));

    it('once for each change, before it answers, and not for a refused one', async () => {
      const [changes, invitee] = [[], newUser({ password: null })];
      const user = newUser({ daysLeftToExpire: 3 });
      const app = await startRoutes([user, invitee], {
        proofs: ['questions'],
        onChange: recording(changes),
      });
      const recover = async (password) =>
        app.post('/recover', { answers: await app.answersOf(user), password });
      const change = async () =>
        app.post('/password', {
          signedChallenge: await app.signed(user),
          password: user.password,
        });
      await app.post('/enrol', { password }, invitee).expect(200);
      assert.equal(changes.length, 1);
      const statuses = [
        await change(),
        await change(),
        await recover('abc'),
        await recover(password),
      ];
      assert.deepEqual(
        statuses.map(({ status }) => status),
        [200, 200, 422, 200],
      );
      assert.deepEqual(
        changes.map((each) => Object.values(each).join()),
        [
          `${invitee.userName},DEFAULTORG,enrol`,
          ...['renew', 'change_password', 'recover'].map(
            (action) => `${user.userName},DEFAULTORG,${action}`,
          ),
        ],
      );
    });

    for (const lost of ['ResetCredential', 'GetArcotID']) {
      it(`when the reply to ${lost} is lost`, async () => {
        const changes = [];
        const tamper = (request, pass, res) =>
          pass(request).then((reply) => (request.operation === lost ? void res.destroy() : reply));
        const app = await startWithUser({ tamper, onChange: recording(changes) });
        await app.post('/recover', await app.recoveryBody()).expect(502);
        assert.equal(changes.length, 1);
      });
    }

    it('when the browser has gone', async () => {
      const changes = [];
      const app = await startWithUser({ onChange: recording(changes) });
      const body = await app.recoveryBody();
      app.server.misbehave({ operation: 'ResetCredential', delay: 300 });
      const request = app.post('/recover', body).on('error', () => {});
      request.end(() => {});
      await until(() => app.server.calls.ResetCredential === 1);
      request.abort();
      await until(() => changes.length === 1);
    });

    it('and only warns if it throws, with the error as the cause', async () => {
      const [warnings, cause] = [collectWarnings(), new Error('Database down')];
      const app = await startWithUser({ onChange: () => Promise.reject(cause) });
      const signedChallenge = await app.signed(app.user);
      const { body } = await app.post('/password', { signedChallenge, password }).expect(200);
      assert.equal(body.arcotID, app.server.arcotID(app.user));
      assert.ok(await app.logsIn(app.user, password));
      assert.deepEqual(
        warnings.map((warning) => [warning.code, warning.cause]),
        [['ARCOTID_ON_CHANGE_FAILED', cause]],
      );
      assert.ok(warnings[0].message.includes(`["DEFAULTORG","${app.userName}"]`));
    });
  });
});
