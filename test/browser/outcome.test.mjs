// The outcomes that no broken connection brings about. test/outcomes has those.
import assert from 'node:assert/strict';
import { AuthMinderError, roaming, Strategy } from 'passport-arcotid';
import * as entry from 'passport-arcotid/browser';
import { textFor } from 'passport-arcotid/element';
import { ArcotClient } from 'passport-arcotid/testing';
import { onExpress, onFastify } from '../outcomes/applications.mjs';
import { JOURNEYS, NEW, OLD } from '../outcomes/journeys.mjs';
import { startGateways } from '../outcomes/site.mjs';
import { startApp } from '../support/app.mjs';
import { alice, rejection } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';

for (const [framework, application] of Object.entries({ Express: onExpress, Fastify: onFastify })) {
  describe(`under ${framework}, an error's outcome`, () => {
    it("is 'unchanged' for a wrong password, a wrong code and a refused new password", async () => {
      const { at, bank } = await startGateways(application, JOURNEYS['a step-up']);
      const answers = [{ id: '1', answer: 'tom' }];
      for (const [name, path, options, reason] of [
        ['login', '/pay', { password: 'wrong' }, 'rejected'],
        ['changePassword', '/password', { password: 'wrong', newPassword: NEW }, 'rejected'],
        ['changePassword', '/password', { password: OLD, newPassword: 'abc' }, 'not_accepted'],
        ['recover', '/recover', { otp: '1234', answers, password: NEW }, 'rejected'],
        ['enrol', '/enrol', { password: NEW }, 'not_accepted'],
        ['download', '/device', { otp: '1234' }, 'rejected'],
      ]) {
        await assert.rejects(entry[name](at(path, options)), { outcome: 'unchanged', reason });
      }
      assert.deepEqual([bank.payments, bank.log.includes('changed')], [0, false]);
    });
  });
}

describe("an error's outcome", () => {
  it("is 'changed' whichever way the client fails to store a new ArcotID", async () => {
    for (const ImportArcotID of [() => false, () => assert.fail('The storage is full')]) {
      const journey = JOURNEYS['a password change'];
      const site = await startGateways(onExpress, journey);
      site.at('').client.ImportArcotID = ImportArcotID;
      const error = await rejection(journey.run(site));
      assert.deepEqual([error.outcome, site.bank.log.includes('changed')], ['changed', true]);
      assert.match(textFor(error), /^Your new password is in force\. This browser/);
    }
  });

  async function startStepUp(handler, more) {
    const handled = [];
    const { url, server } = await startApp({
      ...more,
      routes: (app, passport) =>
        app.post(
          '/pay',
          passport.authenticate('arcotid', { session: false, ...more?.route }),
          (...args) => {
            handled.push(1);
            return handler(...args);
          },
        ),
    });
    const client = new ArcotClient();
    client.ImportArcotID(server.arcotID(alice), 'HD');
    const options = { ...alice, url: '/pay', client, fetch: fetchWithCookies(url) };
    return { handled, send: options.fetch, pay: (more) => entry.login({ ...options, ...more }) };
  }

  const failingRoute = roaming({
    strategy: new Strategy({ endpoint: 'http://127.0.0.1:1/' }),
    orgName: () => assert.fail(),
  });

  for (const [name, handler] of Object.entries({
    "meets AuthMinder's outage": (req, res, next) => next(new AuthMinderError('timeout', 'Late')),
    "answers as the strategy's refusal would": (req, res) =>
      res.status(401).json({ code: 'denied' }),
    'calls a self-service route that fails': (req) => failingRoute.answer(req),
    'answers 401': (req, res) => res.sendStatus(401),
    "declines with one of a route's codes": (req, res) =>
      res.status(400).json({ code: 'bad_request' }),
  })) {
    it(`is 'unknown' if a step-up's handler runs, and then ${name}`, async () => {
      const { pay, handled } = await startStepUp(handler);
      await assert.rejects(pay(), { outcome: 'unknown' });
      assert.equal(handled.length, 1);
    });
  }

  it("is 'unknown' if `purpose` fails at a second copy, because the handler has cleared it", async () => {
    let pending = 'pay';
    const handler = (req, res) => res.json({ paid: !(pending = undefined) });
    const { pay, handled, send } = await startStepUp(handler, {
      route: { userName: 'alice', purpose: () => pending },
    });
    const twice = (url, init) =>
      send(url, init).then((reply) => (reply.ok ? send(url, init) : reply));
    await assert.rejects(pay({ fetch: twice }), { status: 500, outcome: 'unknown' });
    assert.equal(handled.length, 1);
  });

  it("is 'unchanged' for a refusal by verify with a code of its own", async () => {
    const verify = (profile, done) => done(null, false, { code: 'frozen' });
    const { pay } = await startStepUp(undefined, { verify });
    await assert.rejects(pay(), { outcome: 'unchanged', reason: 'frozen' });
  });

  it("is 'unchanged', and no refusal, if the strategy reads another field", async () => {
    const { pay } = await startStepUp(undefined, { options: { signedChallengeField: 'proof' } });
    await assert.rejects(pay(), {
      code: 'bad_response',
      outcome: 'unchanged',
      message: /"signedChallengeField"/,
    });
  });

  it("does not arise for a handler's own page, or its empty reply", async () => {
    for (const handler of [
      (req, res) => res.send('<html>Paid'),
      (req, res) => res.sendStatus(204),
    ]) {
      assert.equal(await (await startStepUp(handler)).pay(), undefined);
    }
  });

  it('comes with one call of onSend, and with none if the call is aborted first', async () => {
    const { pay, handled } = await startStepUp((req, res) => res.json({}));
    const sentAfter = [];
    const onSend = () => sentAfter.push(handled.length);
    await pay({ onSend });
    const leaving = new AbortController();
    const fetch = async () => (leaving.abort(), Response.json({ challenge: 'AAAA' }));
    await assert.rejects(pay({ onSend, fetch, signal: leaving.signal }), { name: 'AbortError' });
    assert.deepEqual(sentAfter, [0]);
  });
});
