import assert from 'node:assert/strict';
import { MemoryState, recovery, roaming, Strategy } from 'passport-arcotid';
import { collectWarnings, until } from '../../support/events.mjs';
import { clientFor } from '../../support/servers.mjs';
import { newUser, startRoutes } from '../routes.mjs';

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

describe("a route with only a strategy's client", () => {
  it('gives a warning if that strategy has a sharedState, and not otherwise', async () => {
    const warnings = collectWarnings();
    const endpoint = 'http://127.0.0.1:1/';
    const guarded = () => new Strategy({ endpoint, sharedState: new MemoryState() });
    recovery({ client: new Strategy({ endpoint }).client, proofs: ['questions'] });
    recovery({ strategy: guarded(), proofs: ['questions'] });
    recovery({ client: guarded().client, proofs: ['questions'] });
    await until(() => warnings.length > 0);
    assert.deepEqual(
      warnings.map(({ code }) => code),
      ['ARCOTID_ROUTE_WITHOUT_STATE'],
    );
  });
});
