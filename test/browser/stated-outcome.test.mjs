// What the server says of a request outweighs the status that someone else has put on the response.
import assert from 'node:assert/strict';
import express from 'express';
import { MemoryState, passwordChange } from 'passport-arcotid';
import { changePassword, enrol, login } from 'passport-arcotid/browser';
import { textFor } from 'passport-arcotid/element';
import { ArcotClient } from 'passport-arcotid/testing';
import { sessions, startApp, verifications } from '../support/app.mjs';
import { until } from '../support/events.mjs';
import { alice, rejection } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';

/** A step-up at /pay, behind a custom callback that answers a refusal with `refuse`. */
async function start({ refuse, first = (req, res, next) => next(), verify }) {
  const payments = [];
  const app = await startApp({
    verify,
    options: { sharedState: new MemoryState() },
    middleware: [express.json(), sessions(), first],
    routes(app, passport, strategy) {
      app.post('/challenge', async (req, res) => res.json(await strategy.challenge(req)));
      app.post('/password', async (req, res) => {
        res.json((await passwordChange({ strategy }).answer(req)).body);
      });
      app.post('/pay', (req, res, next) => {
        passport.authenticate('arcotid', (error, user, info) => {
          if (error) next(error);
          else if (user) res.json({ payments: payments.push(user) });
          else refuse(res, info);
        })(req, res, next);
      });
    },
  });
  const client = new ArcotClient();
  client.ImportArcotID(app.server.arcotID(alice), 'HD');
  const options = { ...alice, url: `${app.url}/pay`, client, fetch: fetchWithCookies(app.url) };
  return { ...app, payments, options };
}

const stripOutcome = (res) => (res.removeHeader('ArcotID-Outcome'), res);

for (const [header, adapt] of [
  ['with ArcotID-Outcome', (res) => res],
  ['with ArcotID-Outcome stripped', stripOutcome],
]) {
  for (const status of [200, 403, 500]) {
    describe(`${header}, behind a custom callback that refuses with ${status},`, () => {
      const refuse = (res, info) => adapt(res).status(status).json(info);

      it('a wrong password is a refusal, and the right one pays', async () => {
        const { options, payments } = await start({ refuse });
        await assert.rejects(login({ ...options, password: 'wrong' }), {
          code: 'rejected',
          reason: 'rejected',
          outcome: 'unchanged',
        });
        assert.deepEqual([payments.length, await login(options)], [0, { payments: 1 }]);
      });

      it("an unknown challenge is 'unknown', and no success", async () => {
        const { options } = await start({ refuse });
        await assert.rejects(login({ ...options, onSend: options.fetch.clear }), {
          reason: 'unknown_challenge',
          outcome: 'unknown',
        });
      });

      it("the customer reads verify's message", async () => {
        const verify = (profile, done) => done(null, false, 'Frozen');
        const { options } = await start({ refuse, verify });
        assert.equal(textFor(await rejection(login(options))), 'Frozen');
      });
    });
  }
}

describe("a gateway's 200 in JSON", () => {
  for (const challengeUrl of [undefined, '/challenge']) {
    it(`is no login, ${challengeUrl ? 'with' : 'without'} challengeUrl`, async () => {
      const first = (req, res, next) => (req.body.signedChallenge ? res.json({}) : next());
      const { options } = await start({ first });
      await assert.rejects(login({ ...options, challengeUrl }), { outcome: 'unknown' });
    });
  }
});

describe('a request that has timed out before it reaches us', () => {
  function first(req, res, next) {
    if (req.body.signedChallenge) res.status(503).set('ArcotID-Outcome', 'unchanged').json({});
    next();
  }

  for (const [name, send] of Object.entries({
    'a step-up': (options) => login(options),
    'a password change': (options) =>
      changePassword({
        ...options,
        url: new URL('/password', options.url),
        newPassword: 'new one',
      }),
  })) {
    it(`does not start ${name}, so that "unchanged" stays true`, async () => {
      const { options, errors, server, payments } = await start({ first });
      await assert.rejects(send(options), { outcome: 'unchanged' });
      await until(() => errors.length > 0);
      assert.deepEqual([verifications(server), payments], [0, []]);
      assert.match(errors[0].message, /already been sent/);
    });
  }
});

describe('a timeout without our header', () => {
  for (const [status, body] of [
    [408, {}],
    [408, { code: 'unavailable' }],
    [503, { code: 'timeout' }],
    [503, { code: 'unavailable' }],
  ]) {
    it(`is 'unknown' with ${status} and ${JSON.stringify(body)}`, async () => {
      const fetch = async () => Response.json(body, { status });
      const options = {
        url: 'https://bank.test/',
        client: new ArcotClient(),
        password: 'x',
        fetch,
      };
      await assert.rejects(enrol(options), { outcome: 'unknown' });
    });
  }
});
