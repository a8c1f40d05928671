import assert from 'node:assert/strict';
import { authTokenStrategy } from '../../examples/recipes/bearer.mjs';
import { showUser, startApp } from '../support/app.mjs';
import { alice, bob, developmentServer } from '../support/servers.mjs';

async function start(orgName = 'defaultorg', users = [{ ...alice, otps: { otp: ['1'] } }, bob]) {
  const app = await startApp({
    server: await developmentServer({ users }),
    options: { orgName: (req) => req.query.org ?? 'DEFAULTORG' },
    routes(app, passport, { client }) {
      passport.use(authTokenStrategy(client, orgName));
      app.get('/api', passport.authenticate('bearer', { session: false }), showUser);
    },
  });
  const tokenOf = async (...login) => (await app.logIn(...login)).body.authInfo.authToken;
  const call = (token) => app.browser().get('/api').auth(token, { type: 'bearer' });
  return { ...app, tokenOf, call };
}

describe('the bearer recipe', () => {
  it("admits a login's token", async () => {
    const { call, tokenOf } = await start();
    await call(await tokenOf()).expect(200, {
      user: { userName: 'alice', orgName: 'DEFAULTORG' },
      authInfo: {},
    });
  });

  it("refuses an unknown token, one that is not text, and another organization's", async () => {
    const { call, tokenOf, browser } = await start();
    await call('unknown').expect(401);
    await browser().get('/api?access_token=a&access_token=b').expect(401);
    await call(await tokenOf(bob, '/login?org=ACME')).expect(401);
  });

  for (const [wanted, orgName] of [
    ['fin', 'fın'],
    ['ok', 'o\u212a'],
  ]) {
    it(`does not take the organization "${orgName}" for "${wanted}"`, async () => {
      const user = { ...alice, orgName };
      const { call, tokenOf } = await start(wanted, [user]);
      const token = await tokenOf(user, `/login?org=${encodeURIComponent(orgName)}`);
      assert.ok(token);
      await call(token).expect(401);
    });
  }

  it('reports an outage as one', async () => {
    const { call, tokenOf, server } = await start();
    const token = await tokenOf();
    server.misbehave({ drop: true });
    await call(token).expect(503);
  });

  it('admits a token that another credential earned, as the docs warn', async () => {
    const { call, strategy } = await start();
    await call((await strategy.client.verifyOtp({ userName: 'alice', otp: '1' })).authToken).expect(
      200,
    );
  });
});
