import assert from 'node:assert/strict';
import { mock } from 'node:test';
import session from 'express-session';
import { MemoryChallengeStore, SessionChallengeStore } from 'passport-arcotid';
import fileStore from 'session-file-store';
import { slowStore } from '../../support/app.mjs';
import { afterTest, temporaryFolder } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { onExpress, startGated } from './apps.mjs';

describe('with express-session, a request of ours', () => {
  it('keeps what earlier middleware wrote to the session, beside what another tab wrote', async () => {
    const note = (req, res, next) =>
      next(void (req.query.note && (req.session.note = req.query.note)));
    const app = await startGated(onExpress(undefined, [note]));
    const browser = app.browser();
    await browser.post('/write?key=note&value=old');
    const finish = await app.hold(() => browser.post('/login?note=own'));
    await browser.post('/write?key=data&value=other');
    const answer = await browser.signed(await finish());
    assert.deepEqual(await browser.state(), { data: 'other', note: 'own' });
    assert.equal((await browser.post('/login', answer)).status, 200);
  });

  it('does not undo a write that came while earlier middleware was busy', async () => {
    let release;
    const slow = (req, res, next) => (req.query.slow ? (release = next) : next());
    const browser = (await startGated(onExpress(undefined, [slow]))).browser();
    await browser.post('/write?key=data&value=old');
    const first = browser.post('/login?slow=1');
    await until(() => release);
    await browser.post('/write?key=data&value=new');
    release();
    await first;
    assert.equal((await browser.state()).data, 'new');
  });

  it('takes the latest data into a login with keepSessionInfo, and leaves the spent challenge', async () => {
    const store = slowStore(1);
    const app = await startGated(onExpress(() => ({ store })));
    const browser = app.browser();
    const answer = await browser.answer('/keep');
    const finish = await app.hold(() => browser.post('/keep', answer));
    await browser.post('/write?key=data&value=new');
    assert.deepEqual((await finish()).body, { user: 'alice', data: 'new' });
    const stored = Object.values(store.sessions).map((text) => JSON.parse(text));
    assert.deepEqual(
      stored.map((each) => each['arcotid:pending:v1']),
      [[]],
    );
  });

  for (const path of ['/login', '/arcotid']) {
    it(`to ${path} brings back no session when it ends in an outage`, async () => {
      const app = await startGated(onExpress(() => ({ resave: true })));
      const browser = app.browser();
      await browser.logIn();
      const finish = await app.hold(() => browser.post(path, { userName: 'alice' }));
      await browser.post('/destroy');
      app.server.misbehave({ fault: { responseCode: 1000 } });
      assert.deepEqual([(await finish()).status, await browser.state()], [502, {}]);
    });
  }

  it("does not look for a new visitor's session in session-file-store", async () => {
    const logged = [];
    const options = {
      path: temporaryFolder(),
      reapInterval: -1,
      logFn: (line) => logged.push(line),
    };
    const app = await startGated(onExpress(() => ({ store: new (fileStore(session))(options) })));
    assert.equal((await app.browser().logIn()).status, 200);
    assert.deepEqual(logged, []);
  });

  for (const Store of [SessionChallengeStore, MemoryChallengeStore]) {
    it(`waits 10 s in all for a stalled store, however many wait before it, with a ${Store.name}`, async () => {
      afterTest(() => mock.timers.reset());
      mock.timers.enable({ apis: ['setTimeout'] });
      const sessionStore = Object.assign(new session.MemoryStore(), { set() {} });
      sessionStore.sessions.one = JSON.stringify({ cookie: {} });
      const errors = [];
      for (const id of ['a', 'b', 'c']) {
        const req = { sessionID: 'one', sessionStore, headers: { cookie: 'sid=s%3Aone.mac' } };
        sessionStore.createSession(req, { cookie: {} });
        const pending = { expiresAt: Date.now() + 60_000, clientTxnId: id };
        new Store().save(req, id, pending).catch(({ message }) => errors.push(message));
      }
      for (const step of [0, 0, 9999, 0]) {
        await new Promise(setImmediate).then(() => mock.timers.tick(step));
      }
      assert.deepEqual(errors, []);
      for (const step of [1, 0]) await new Promise(setImmediate).then(() => mock.timers.tick(step));
      assert.deepEqual(errors, Array(3).fill('The session store failed during an ArcotID login.'));
    });
  }
});
