// Each guard runs before the effect that it guards, whether a route has a client or a strategy.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { recovery, roaming, Strategy } from 'passport-arcotid';
import { forget, hasArcotID, sign } from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { movableClock } from '../support/clock.mjs';
import { until } from '../support/events.mjs';
import { clientFor, developmentServer } from '../support/servers.mjs';
import { newUser, REJECTED, send, startRoutes } from './routes.mjs';

const password = 'zebra-new';

/** A directory that ignores these characters in a name, as LDAP does U+FFFC. */
const ignoring = (pattern) => (request, pass) =>
  pass({
    ...request,
    body: request.body.replace(/(?<=userName[^>]*>)[^<]+/, (name) => name.replace(pattern, '')),
  });
const replacing = (pattern, text) => (request, pass) =>
  pass(request).then((reply) => ({ ...reply, body: reply.body.replace(pattern, text) }));

for (const bound of [false, true]) {
  describe(`a route with a ${bound ? 'strategy' : 'client'}`, () => {
    async function start(options, more) {
      const user = newUser(more);
      const app = await startRoutes([user], { bound, ...options });
      const { userName } = user;
      /** Asks for a code at /recover, and gives a body that would pass there. */
      async function recoveryBody() {
        await app.post('/recover', send(userName)).expect(202);
        const answers = await app.answersOf(user);
        return { userName, otp: app.outbox.at(-1).otp, answers, password };
      }
      return { ...app, user, userName, recoveryBody };
    }

    for (const character of ['\ufffc', '~']) {
      it(`makes one code for 40 spellings with ${JSON.stringify(character)}, and names the user in each event`, async () => {
        const { post, userName, changes, outbox, events } = await start({
          tamper: ignoring(RegExp(character, 'g')),
        });
        for (let count = 39; count >= 0; count--) {
          await post('/recover', send(userName + character.repeat(count))).expect(202, {});
        }
        assert.deepEqual([changes().length, outbox.length], [1, 1]);
        assert.deepEqual(new Set(events.map((event) => event.userName)), new Set([userName]));
      });
    }

    for (const input of ['otpInput', 'arcotIDInput']) {
      it(`makes no code when the help desk has disabled the ${input.slice(0, -5)}`, async () => {
        const { post, user, userName, admin, otpOf, changes, outbox, events } = await start();
        await otpOf(user);
        await admin.disableCredential({ userName, [input]: {} });
        for (const path of ['/arcotid', '/recover']) {
          await post(path, send(userName)).expect(202, {});
        }
        assert.deepEqual([changes(), outbox, events.at(-1).code], [[], [], 'disabled']);
      });
    }

    it('makes no code, and recovers nothing, while an ArcotID is suspended', async () => {
      let window = '';
      const during = (from, to) =>
        [from, to]
          .map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString())
          .map(
            (time, end) =>
              `<a:disable${end ? 'End' : 'Start'}Time>${time}</a:disable${end ? 'End' : 'Start'}Time>`,
          )
          .join('');
      const tamper = replacing(/(?=<\/m:arcotIDOutput>)/, () => window);
      const [app, advance] = [await start({ tamper, proofs: ['questions'] }), movableClock()];
      const body = { answers: await app.answersOf(app.user), password };
      window = during(-1, 1);
      await app.post('/arcotid', send(app.userName)).expect(202);
      await app.post('/recover', body).expect(401, REJECTED);
      assert.deepEqual(app.changes(), []);
      advance(2 * 3_600_000);
      await app.post('/recover', body).expect(200);
    });

    it('counts nothing against a user while the server cannot say who that is', async () => {
      let isDown = true;
      const tamper = (request, pass, res) => (isDown ? void res.destroy() : pass(request));
      const { post, userName, outbox } = await start({ tamper });
      for (let count = 0; count < 6; count++) await post('/recover', send(userName)).expect(503);
      isDown = false;
      await post('/recover', send(userName)).expect(202);
      assert.equal(outbox.length, 1);
    });

    it("asks allowCode before a code is made, with AuthMinder's names, and within our own limit", async () => {
      const [asked, verdicts] = [[], [false, new Error('Redis is down'), true]];
      async function allowCode(req, request) {
        asked.push([request, app.changes().length]);
        if (verdicts[0] instanceof Error) throw verdicts.shift();
        return verdicts.shift();
      }
      const app = await start({ codeOptions: { allowCode } });
      for (const status of [202, 500, 202, 202]) {
        await app.post('/recover', send(app.userName.toUpperCase())).expect(status);
      }
      const request = { userName: app.userName, orgName: 'DEFAULTORG', action: 'recover' };
      assert.deepEqual(asked, Array(3).fill([request, 0]));
      assert.deepEqual([app.changes().length, app.outbox[0].action], [1, 'recover']);
    });

    it('gives the same 202 for a code that is sent, held back, or for nobody', async () => {
      const { browser, userName } = await start();
      const answers = [];
      for (const name of [userName, userName, 'nobody']) {
        const { body, headers } = await browser().post('/recover').send(send(name)).expect(202);
        answers.push([body, { ...headers, date: 0, 'set-cookie': headers['set-cookie']?.length }]);
      }
      assert.deepEqual(answers.slice(1), [answers[0], answers[0]]);
      assert.equal(answers[0][1]['retry-after'], '30');
    });

    it('takes a code as it is pasted', async () => {
      const [{ post, userName, outbox }, advance] = [await start(), movableClock()];
      const wide = (digit) => String.fromCharCode(0xff10 + Number(digit));
      for (const paste of ['$1 $2', '$1-$2', '$1$2\r\n', '\u200e$1\u00a0$2\u200b', undefined]) {
        advance(30_001);
        await post('/arcotid', send(userName));
        const { otp } = outbox.at(-1);
        const pasted = paste ? otp.replace(/(...)(..)/, paste) : otp.replace(/\d/g, wide);
        await post('/arcotid', { userName, otp: pasted }).expect(200);
      }
    });

    it('takes a name with a space after it, or with its accent decomposed', async () => {
      const userName = `jos\u00e9${bound}`;
      const { post, outbox } = await start({}, { userName });
      const typed = `${userName.normalize('NFD')} `;
      await post('/arcotid', { userName: typed }).expect(200, /Pet/);
      await post('/arcotid', send(typed));
      const { body } = await post('/arcotid', { userName: typed, otp: outbox[0].otp });
      assert.equal(body.userName, userName);
    });

    it("takes no form from another site, but its own site's, and JSON from anywhere", async () => {
      const invited = JSON.stringify({ userName: 'invitee' });
      const app = await start({}, { userName: 'invitee', password: null });
      const enrol = (type, headers) =>
        app
          .browser()
          .post('/enrol')
          .set({ 'X-Invited': invited, ...headers })
          .type(type);
      for (const headers of [
        { 'Sec-Fetch-Site': 'cross-site' },
        { Origin: 'http://other.test' },
        { Origin: 'null' },
      ]) {
        await enrol('form', headers)
          .send({ password })
          .expect(400, /another site/);
        await enrol('text/plain; application/json', headers).send('{}').expect(400);
        await enrol('json', headers).send({}).expect(200);
      }
      assert.deepEqual(
        app.wire.requests.filter(({ body }) => body.includes(password)),
        [],
      );
      await enrol('form', { Origin: app.url }).send({ password }).expect(200);
    });

    it('gives each of two changes at once the ArcotID of its own password', async () => {
      const slowDownload = async (request, pass) => {
        if (request.operation === 'GetArcotID') await sleep(150);
        const reply = await pass(request);
        if (request.operation === 'ResetCredential') {
          issued[/password[^>]*>(.*?)</.exec(request.body)[1]] = app.server.arcotID(app.user);
        }
        return reply;
      };
      const [issued, app] = [{}, await start({ tamper: slowDownload, proofs: ['questions'] })];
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

    it('names the user in the event after a right code with wrong answers', async () => {
      const { post, recoveryBody, userName, events } = await start();
      const body = await recoveryBody();
      await post('/recover', { ...body, answers: [{ ...body.answers[0], answer: 'no' }] }).expect(
        401,
      );
      assert.deepEqual([events.at(-1).outcome, events.at(-1).userName], ['failure', userName]);
    });

    it('names the field or the step in a 400', async () => {
      const { post } = await start({ proofs: ['otp'], codeOptions: { sendOtp: undefined } });
      for (const [body, message] of [
        [send('alice'), /sends no codes.*sendOtp/],
        [{ userName: 'alice' }, /asks no questions/],
        [{ userName: ' ', otp: '12345', password }, /^"userName".*blank/],
        [{ userName: 'alice', password }, /^"otp"/],
        [{ userName: 'alice', otp: '12345' }, /^"password"/],
      ]) {
        assert.match((await post('/recover', body).expect(400)).body.message, message);
      }
    });

    describe('calls onChange', () => {
      const recording = (changes) => async (req, change) =>
        sleep(20).then(() => changes.push(change));

      it('once for each change, before it answers, and not for a refused one', async () => {
        const [changes, invitee] = [[], newUser({ password: null })];
        const user = newUser({ daysLeftToExpire: 3 });
        const app = await startRoutes([user, invitee], {
          bound,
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
            pass(request).then((reply) =>
              request.operation === lost ? void res.destroy() : reply,
            );
          const app = await start({ tamper, onChange: recording(changes) });
          await app.post('/recover', await app.recoveryBody()).expect(502);
          assert.equal(changes.length, 1);
        });
      }

      it('when the browser has gone', async () => {
        const changes = [];
        const app = await start({ onChange: recording(changes) });
        const body = await app.recoveryBody();
        app.server.misbehave({ operation: 'ResetCredential', delay: 300 });
        const request = app.post('/recover', body).on('error', () => {});
        request.end(() => {});
        await until(() => app.server.calls.ResetCredential === 1);
        request.abort();
        await until(() => changes.length === 1);
      });

      it('and answers 502 if it throws', async () => {
        const app = await start({ onChange: () => Promise.reject(new Error('down')) });
        await app.post('/recover', await app.recoveryBody()).expect(502, /outcome_unknown/);
        assert.ok(await app.logsIn(app.user, password));
      });
    });
  });
}

describe('a route with a strategy', () => {
  it("takes its organization and additionalInput, after the route's own", async () => {
    const users = ['ACME', 'OWN'].map((orgName) => newUser({ orgName }));
    const { post, wire } = await startRoutes(users, {
      bound: true,
      app: { options: { orgName: 'ACME', additionalInput: { locale: 'de' } } },
      roamingOptions: { orgName: (req) => req.query.org },
    });
    const statusOf = async (path, { userName }) => (await post(path, { userName })).status;
    for (const [path, statuses] of [
      ['/recover', [200, 401]],
      ['/arcotid?org=OWN', [401, 200]],
      ['/arcotid', [200, 401]],
    ]) {
      assert.deepEqual([await statusOf(path, users[0]), await statusOf(path, users[1])], statuses);
    }
    assert.ok(wire.requests.every(({ body }) => body.includes('>de<')));
  });

  it('takes no client beside it, and needs bindChallenge only to send codes', () => {
    const client = clientFor({ endpoint: 'http://127.0.0.1:1/' });
    const strategy = new Strategy({ client, bindChallenge: false });
    assert.throws(() => roaming({ strategy, client }), /"strategy" or "client"/);
    assert.throws(() => roaming({ strategy, sendOtp() {} }), /"bindChallenge"/);
    assert.throws(() => recovery({ strategy, proofs: ['otp'], sendOtp() {} }), /"bindChallenge"/);
    roaming({ strategy, otp: 'oath' });
  });
});

describe('the limit on codes', () => {
  it('keeps two names apart that differ only in where a vowel sign stands', async () => {
    const users = ['राम', 'रमा'].map((userName) => newUser({ userName }));
    const { post, outbox } = await startRoutes(users);
    for (const { userName } of users) await post('/arcotid', send(userName));
    assert.equal(outbox.length, 2);
  });
});

describe('the page', () => {
  it('finds, signs with and forgets an ArcotID under a name as it is typed', async () => {
    const user = { userName: 'jos\u00e9', password: 'pw' };
    const server = await developmentServer({ users: [user] });
    for (const userName of ['jos\u00e9 ', 'jose\u0301', ' JOSE\u0301']) {
      const client = new ArcotClient();
      client.ImportArcotID(server.arcotID(user), 'HD');
      assert.ok(sign({ client, userName, password: 'pw', challenge: 'AAAA' }));
      assert.deepEqual(
        [forget({ client, userName }), hasArcotID({ client, ...user })],
        [true, false],
      );
    }
  });
});
