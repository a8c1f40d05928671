import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { ArcotIDStrategy, MemoryState, Strategy } from 'passport-arcotid';
import PassportStrategy from 'passport-strategy';
import { showUser, startApp } from '../support/app.mjs';
import { alice, bob, developmentServer } from '../support/servers.mjs';

const wrong = { ...alice, password: 'wrong' };

describe('under Passport', () => {
  it('is a strategy named arcotid that works on the copies Passport makes of it', async () => {
    const app = await startApp();
    assert.ok(app.strategy instanceof PassportStrategy);
    assert.deepEqual([app.strategy.name, ArcotIDStrategy], ['arcotid', Strategy]);
    assert.equal((await app.logIn()).status, 200);
    assert.equal(app.strategy.success, undefined);
  });

  it('keeps overlapping logins apart when given as an instance', async () => {
    const carol = { userName: 'carol', password: 'pw' };
    const arrived = [];
    const app = await startApp({
      server: await developmentServer({ users: [alice, carol] }),
      // Neither login ends before both have begun.
      async verify({ userName }) {
        arrived.push(userName);
        while (arrived.length < 2) await sleep(2);
        return { userName };
      },
      routes: (app, passport, strategy) =>
        app.post('/instance', passport.authenticate(strategy), showUser),
    });
    const responses = await Promise.all([alice, carol].map((user) => app.logIn(user, '/instance')));
    assert.deepEqual(
      responses.map(({ body }) => body.user.userName),
      ['alice', 'carol'],
    );
  });

  for (const thrown of [undefined, null, 'route', 0]) {
    it(`turns a hook's "throw ${thrown}" into a real error`, async () => {
      const hook = () => {
        throw thrown;
      };
      const hooks = [{ orgName: hook }, { onChallenge: hook }];
      for (const options of hooks) {
        const app = await startApp({ options });
        await app.browser().post('/login').expect(500);
        assert.ok(app.errors[0] instanceof Error);
      }
      assert.equal((await (await startApp({ verify: hook })).logIn()).status, 500);
      const app = await startApp({
        options: { sharedState: { read: hook, compareAndSwap: hook } },
      });
      await app.browser().post('/login').expect(503);
      assert.ok(app.errors[0] instanceof Error);
    });
  }

  it('calls a custom callback once, and sends what it throws to the error handler', async () => {
    let calls = 0;
    const callback = () => {
      throw new Error(`call ${++calls}`);
    };
    const app = await startApp({
      routes: (app, passport) => app.post('/throws', passport.authenticate('arcotid', callback)),
    });
    assert.equal((await app.logIn(alice, '/throws')).body.error, 'call 1');
    assert.equal(calls, 1);
  });

  for (const name of ['orgName', 'tokenType', 'additionalInput', 'clientTxnId', 'onChallenge']) {
    it(`errors when an async ${name} rejects`, async () => {
      const app = await startApp({
        options: { [name]: () => Promise.reject(new Error('broken')) },
      });
      assert.equal((await app.browser().post('/login').expect(500)).body.error, 'broken');
    });
  }

  it('follows failureRedirect and keeps the failureMessage', async () => {
    const app = await startApp({ route: { failureRedirect: '/sorry', failureMessage: true } });
    const browser = app.browser();
    assert.equal((await app.logIn(wrong, '/login', browser)).headers.location, '/sorry');
    assert.deepEqual((await browser.get('/session')).body.messages, ['The login was refused.']);
  });

  it('follows failWithError', async () => {
    const app = await startApp({ route: { failWithError: true } });
    assert.equal((await app.logIn(wrong)).status, 401);
    assert.equal(app.errors[0].name, 'AuthenticationError');
  });

  it('logs in with no session at all, given a sharedState and session: false', async () => {
    const app = await startApp({
      middleware: [express.json()],
      options: { sharedState: new MemoryState() },
      route: { session: false, orgName: 'ACME' },
    });
    const { body, headers } = await app.logIn(bob);
    assert.equal(await app.strategy.isCurrent(body.user.loginStamp), true);
    assert.deepEqual(
      [body.user, headers['set-cookie']],
      [{ userName: 'bob', orgName: 'ACME', loginStamp: body.user.loginStamp }, undefined],
    );
  });

  it('names what to add when there is no session', async () => {
    const app = await startApp({ middleware: [] });
    const { body } = await app.browser().post('/login').expect(500);
    assert.match(body.error, /express-session.*sharedState: new MemoryState.*RedisState/);
  });
});
