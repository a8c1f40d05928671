import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { startApp } from '../support/app.mjs';
import { collectWarnings } from '../support/events.mjs';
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

  it('names no organization without userName', async () => {
    assert.deepEqual(await statusesWith({}), [200, 401]);
  });
});

describe("a route's userName that is undefined", () => {
  for (const [route, count] of [
    [{ userName: undefined, purpose: 'pay' }, 1],
    [{ purpose: 'pay' }, 0],
    [{ userName: 'alice', purpose: 'pay' }, 0],
  ]) {
    it(`gives ${count} warning for two logins with ${inspect(route)}`, async () => {
      const warnings = collectWarnings();
      const app = await startApp({ route });
      assert.deepEqual([(await app.logIn()).status, (await app.logIn()).status], [200, 200]);
      assert.deepEqual(
        warnings.map(({ code }) => code),
        Array(count).fill('ARCOTID_USER_NAME_UNDEFINED'),
      );
    });
  }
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
    const browser = (await startApp()).browser();
    const { challenge } = (await browser.post('/login')).body;
    const [{ id }] = (await browser.get('/session')).body['arcotid:pending:v1'];
    assert.equal(id, Buffer.from(challenge, 'base64').toString('base64url'));
  });
});
