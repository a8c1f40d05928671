import assert from 'node:assert/strict';
import { enrolment, passwordChange, recovery } from 'passport-arcotid';
import {
  changePassword,
  download,
  enrol,
  login,
  recover,
  requestOtp,
} from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { newUser, startRoutes } from '../self-service/routes.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { rejection } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';
import { fillLocalStorage, startDevice } from './device.mjs';

describe("the browser entry's self-service", () => {
  async function start(user, options) {
    const app = await startRoutes([user], options);
    const [client, fetch] = [new ArcotClient(), fetchWithCookies(app.url)];
    const headers = { 'X-Invited': JSON.stringify({ userName: user.userName }) };
    const at = (path, more) => ({
      url: app.url + path,
      userName: user.userName,
      client,
      fetch,
      headers,
      ...more,
    });
    const held = () =>
      ['HD', 'MEMORY']
        .filter(
          (storage) => (
            client.SetAttribute('StorageType', storage),
            client.isArcotIDAvailable(user.userName)
          ),
        )
        .join();
    const logsIn = (password) => login(at('/login', { password })).then(Boolean, () => false);
    return { ...app, client, at, held, logsIn };
  }

  it('enrols with questions that the user chooses, which then earn a download', async () => {
    const user = newUser({ password: null, questions: undefined });
    const { at, held, logsIn } = await start(user);
    const qna = ({ questions, minQuestions }) =>
      questions.slice(0, minQuestions).map((question) => ({ question, answer: 'Rex' }));
    assert.deepEqual(await enrol(at('/enrol', { password: 'first', qna })), {
      userName: user.userName,
      orgName: 'DEFAULTORG',
    });
    assert.deepEqual([held(), await logsIn('first')], ['MEMORY', true]);
    await download(
      at('/arcotid', { remember: true, answers: ([{ id }]) => [{ id, answer: 'rex' }] }),
    );
    assert.equal(held(), 'HD');
  });

  it('enrols a user who has questions already without asking her to choose, and she keeps hers', async () => {
    const user = newUser({ password: null });
    const { at, logsIn } = await start(user);
    const qna = () => assert.fail('She was asked to choose questions');
    await enrol(at('/enrol', { password: 'first', qna }));
    assert.equal(await logsIn('first'), true);
    const answers = ([{ id, text }]) => [{ id, answer: user.questions[text] }];
    assert.equal((await download(at('/arcotid', { answers }))).userName, user.userName);
  });

  for (const [was, remember, kept] of [
    ['HD', undefined, 'HD'],
    ['MEMORY', undefined, 'MEMORY'],
    ['HD', false, 'MEMORY'],
  ]) {
    it(`changes the password of an ArcotID in ${was}, with remember ${remember}, and keeps the new one in ${kept}`, async () => {
      const user = newUser();
      const { at, held, logsIn, client, server } = await start(user);
      client.ImportArcotID(server.arcotID(user), was);
      const sent = [];
      const { fetch } = at('');
      const spy = (url, init) => (sent.push(init.body), fetch(url, init));
      await changePassword(
        at('/password', { password: user.password, newPassword: 'second', remember, fetch: spy }),
      );
      assert.deepEqual(
        [held(), await logsIn('second'), await logsIn(user.password)],
        [kept, true, false],
      );
      assert.ok(!sent.join().includes(user.password));
    });
  }

  it('recovers with a code and the answers, and replaces the old ArcotID', async () => {
    const user = newUser({ status: 'locked' });
    const { at, held, logsIn, client, server, outbox } = await start(user);
    client.ImportArcotID(server.arcotID(user), 'HD');
    assert.equal(await requestOtp(at('/recover')), undefined);
    const answers = ([{ id }]) => [{ id, answer: user.questions['Pet?'] }];
    await recover(at('/recover', { otp: outbox[0].otp, answers, password: 'second' }));
    assert.deepEqual([held(), await logsIn('second')], ['MEMORY', true]);
  });

  it('says why a password was refused, and when it may be in force', async () => {
    const { at, server } = await start(newUser({ password: null }), {
      checkPassword: (text) => text === 'weak' && 'Too weak',
    });
    const refused = await rejection(enrol(at('/enrol', { password: 'weak' })));
    assert.deepEqual(
      [refused.status, refused.reason, refused.body.message],
      [422, 'not_accepted', 'Too weak'],
    );
    server.misbehave({ operation: 'GetArcotID', fault: { responseCode: 1000 } });
    for (const fetch of [undefined, () => Promise.reject(new TypeError('Offline'))]) {
      await assert.rejects(enrol(at('/enrol', { password: 'strong', fetch })), {
        code: 'unavailable',
        reason: 'outcome_unknown',
      });
    }
  });

  it('posts a new password only over HTTPS or to loopback', async () => {
    const asked = [];
    const fetch = async (url) => (asked.push(url), new Response('', { status: 401 }));
    const options = {
      client: new ArcotClient(),
      fetch,
      userName: 'a',
      otp: '1',
      password: 'old',
      newPassword: 'new',
    };
    for (const url of [
      'http://bank.test/',
      'http://localhost.test/',
      'http://127.0.0.1.test/',
      'http://localhost:1@bank.test/',
    ]) {
      for (const call of [enrol, changePassword, recover]) {
        await assert.rejects(call({ ...options, url }), { name: 'TypeError', message: /https/ });
      }
    }
    const safe = [
      'https://bank.test/',
      'http://localhost:3000/',
      'http://127.0.0.1/',
      'http://[::1]:3000/',
    ];
    for (const url of safe) await assert.rejects(enrol({ ...options, url }), { code: 'rejected' });
    assert.deepEqual(asked, safe);
  });
});

describeWithEachClient(
  'before anything changes on the server, self-service',
  (openPage, scripts) => {
    it('fails for no client, no storage and a page on plain HTTP', async () => {
      const user = newUser();
      const routes = (app, strategy) => {
        app.post('/enrol', enrolment({ strategy, user: () => user }));
        app.post('/changePassword', passwordChange({ strategy }));
        app.post('/recover', recovery({ strategy, proofs: ['otp'], sendOtp() {} }));
      };
      for (const [only, spoil, expected] of [
        [[], () => {}, 'ArcotIDError no_client'],
        [
          scripts,
          (page) => page.evaluate(fillLocalStorage),
          'ArcotIDError client_error no_local_storage',
        ],
        [scripts, (page) => page.goto(page.url().replace('127.0.0.1', 'bank.test')), 'TypeError'],
      ]) {
        const page = await openPage();
        const { call, posts } = await startDevice(page, only, { users: [user], routes });
        await spoil(page);
        for (const name of ['enrol', 'changePassword', 'recover']) {
          assert.equal(
            await call(name, {
              ...user,
              url: `/${name}`,
              newPassword: 'second',
              otp: '1',
              remember: true,
            }),
            expected,
          );
        }
        assert.deepEqual(posts, []);
      }
    });
  },
);
