import assert from 'node:assert/strict';
import { MemoryState, roaming, Strategy } from 'passport-arcotid';
import { startApp } from '../../support/app.mjs';
import { developmentServer } from '../../support/servers.mjs';
import { newUser, send, startRoutes } from '../routes.mjs';

describe('a route with a strategy', () => {
  it("takes its organization and additionalInput, after the route's own", async () => {
    const users = ['ACME', 'OWN'].map((orgName) => newUser({ orgName }));
    const { post, wire } = await startRoutes(users, {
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

  it('takes no client beside it', () => {
    const strategy = new Strategy({ endpoint: 'http://127.0.0.1:1/' });
    assert.throws(() => roaming({ strategy, client: strategy.client }), /"client".*"strategy"/);
  });

  it('binds a code to its browser even if the strategy binds no challenge', async () => {
    const user = newUser();
    let sent;
    const app = await startApp({
      server: await developmentServer({ users: [user] }),
      options: { sharedState: new MemoryState(), bindChallenge: false },
      routes: (app, passport, strategy) =>
        app.post('/arcotid', roaming({ strategy, sendOtp: (req, code) => (sent = code) })),
    });
    const [own, other] = [app.browser(), app.browser()];
    await own.post('/arcotid').send(send(user.userName)).expect(202);
    await other.post('/arcotid').send(sent).expect(401);
    await own.post('/arcotid').send(sent).expect(200);
  });
});
