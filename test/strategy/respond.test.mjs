import assert from 'node:assert/strict';
import { startApp } from '../support/app.mjs';

describe("the strategy's header", () => {
  it('names the organization in a form that is safe there', async () => {
    const app = await startApp({ options: { orgName: 'Société "密"' } });
    const { body, headers } = await app.browser().post('/login');
    assert.equal(
      headers['www-authenticate'],
      `ArcotID challenge="${body.challenge}", orgName="Soci%C3%A9t%C3%A9%20%22%E5%AF%86%22"`,
    );
  });

  it("gives a failure's code, and of one from verify only what is safe there", async () => {
    for (const [info, code] of [
      [undefined, 'rejected'],
      ['No', 'denied'],
      [{ code: 'frozen' }, 'frozen'],
      [{ code: 'a"\r\nb: 密' }, 'denied'],
    ]) {
      const app = await startApp({ verify: (profile, done) => done(null, false, info) });
      assert.equal((await app.logIn()).headers['www-authenticate'], `ArcotID error="${code}"`);
      await app
        .browser()
        .post('/login')
        .send({ signedChallenge: 7 })
        .expect(400)
        .expect('WWW-Authenticate', 'ArcotID error="bad_request"');
    }
  });
});
