import assert from 'node:assert/strict';
import { MemoryState } from 'passport-arcotid';
import { startApp, verifications } from '../support/app.mjs';
import { alice, bob, developmentServer } from '../support/servers.mjs';

describe("a route's orgName function that gives nothing", () => {
  const namesake = { ...alice, orgName: 'ACME' };
  async function statusesWith(route) {
    const app = await startApp({
      server: await developmentServer({ users: [alice, namesake] }),
      options: { orgName: 'ACME' },
      route: { orgName: () => undefined, ...route },
    });
    return [(await app.logIn(alice)).status, (await app.logIn(namesake)).status];
  }

  it("leaves the strategy's organization in force beside userName", async () => {
    assert.deepEqual(await statusesWith({ userName: 'alice' }), [401, 200]);
  });

  it('leaves it in force without userName too', async () => {
    assert.deepEqual(await statusesWith({}), [401, 200]);
  });
});

describe("a route's userName that is undefined", () => {
  it("is an error at either request, and never leaves the strategy's in force", async () => {
    for (const options of [{}, { userName: 'alice' }]) {
      const routes = (app, passport) =>
        app.post('/pay', passport.authenticate('arcotid', { userName: undefined }));
      const app = await startApp({ options, routes });
      const browser = app.browser();
      for (const body of [{}, await app.answer(browser)]) {
        assert.match(
          (await browser.post('/pay').send(body).expect(500)).body.error,
          /"userName" is undefined/,
        );
      }
      assert.equal(verifications(app.server), 0);
    }
  });
});

describe('a route that demands a userName', () => {
  it("keeps the strategy's organization where its own function gives none, in both requests", async () => {
    const route = { userName: 'bob', orgName: () => undefined };
    const app = await startApp({ options: { orgName: 'ACME' }, route });
    assert.equal((await app.browser().post('/login')).body.orgName, 'ACME');
    const unbound = await startApp({ options: { orgName: 'ACME', bindChallenge: false }, route });
    assert.equal((await unbound.logIn(bob)).status, 200);
  });

  it('refuses a name with a control character in its middle', async () => {
    const app = await startApp({ route: { userName: () => 'al\nice' } });
    await app
      .browser()
      .post('/login')
      .expect(500, /userName/);
  });
});

describe('the ID under which a challenge is stored', () => {
  it('is its bytes in base64url if it has no purpose, as in earlier releases', async () => {
    const sharedState = new MemoryState();
    const browser = (await startApp({ options: { sharedState } })).browser();
    const { challenge } = (await browser.post('/login')).body;
    const { name } = (await browser.get('/session')).body['arcotid:owner:v1'];
    const id = Buffer.from(challenge, 'base64').toString('base64url');
    assert.match((await sharedState.read(`v1:${name}:${id}`)).value, /"clientTxnId"/);
  });
});
