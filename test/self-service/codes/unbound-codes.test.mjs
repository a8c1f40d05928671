import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { recovery, roaming, Strategy } from 'passport-arcotid';
import { collectWarnings } from '../../support/events.mjs';
import { newUser, startRoutes } from '../routes.mjs';

describe('an onChange that throws', () => {
  it('is a 502, and a warning with the error as its cause', async () => {
    const [user, warnings, cause] = [newUser(), collectWarnings(), new Error('Database down')];
    const app = await startRoutes([user], { onChange: () => Promise.reject(cause) });
    const signedChallenge = await app.signed(user);
    await app.post('/password', { signedChallenge, password: 'zebra-new' }).expect(502);
    assert.deepEqual(
      warnings.map((warning) => [warning.code, warning.cause]),
      [['ARCOTID_ON_CHANGE_FAILED', cause]],
    );
  });
});

describe('two routes that take codes', () => {
  const sendOtp = () => {};
  const recoveryWith = (more) => (strategy) => recovery({ strategy, proofs: ['otp'], ...more });
  const roamingWith = (more) => (strategy) => roaming({ strategy, ...more });

  for (const [name, routes, count] of [
    ['only roaming sends them', [roamingWith({ sendOtp }), recoveryWith()], 1],
    ['only recovery sends them', [roamingWith({ otp: 'otp' }), recoveryWith({ sendOtp })], 1],
    [
      'recovery has only the client, which cannot bind them',
      [roamingWith({ sendOtp }), ({ client }) => recovery({ client, sendOtp, proofs: ['otp'] })],
      1,
    ],
    ['both send them', [roamingWith({ sendOtp }), recoveryWith({ sendOtp })], 0],
    ['neither sends them', [roamingWith({ otp: 'otp' }), recoveryWith()], 0],
    ['they take other kinds', [roamingWith({ otp: 'oath' }), recoveryWith({ sendOtp })], 0],
    ['one takes none', [roamingWith({ sendOtp }), recoveryWith({ proofs: ['questions'] })], 0],
  ]) {
    it(`${count ? 'warn' : 'do not warn'}, in either order, if ${name}`, async () => {
      const warnings = collectWarnings();
      for (const order of [routes, routes.toReversed()]) {
        const strategy = new Strategy({ endpoint: 'http://127.0.0.1:1/' });
        for (const create of [...order, ...order]) create(strategy);
        await nextTurn();
        const codes = warnings.splice(0).map(({ code }) => code);
        assert.deepEqual(codes, Array(count).fill('ARCOTID_UNBOUND_CODE'));
      }
    });
  }
});
