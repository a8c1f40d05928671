import assert from 'node:assert/strict';
import { startExampleApp, tokenOf } from './express-app.mjs';

describe("the example's defences", () => {
  it('include a strict CSP, no caching and a guarded cookie', async () => {
    const { headers } = await (await startExampleApp()).browser().get('/login');
    assert.match(headers['content-security-policy'], /^default-src 'none';script-src 'self';/);
    assert.doesNotMatch(headers['content-security-policy'], /unsafe|\*/);
    assert.equal(headers['cache-control'], 'no-store');
    assert.match(headers['set-cookie'][0], /HttpOnly; SameSite=Lax/);
  });

  it('give a cookie only over HTTPS in production', async () => {
    const { browser } = await startExampleApp({ production: true, proxies: 1 });
    assert.equal((await browser().get('/login')).headers['set-cookie'], undefined);
    await browser()
      .get('/login')
      .set('X-Forwarded-Proto', 'https')
      .expect('Set-Cookie', /^__Host-.*Secure/);
  });

  it("refuse every POST without this session's CSRF token", async () => {
    const app = await startExampleApp();
    const [browser, foreign] = [app.browser(), await tokenOf(app.browser())];
    await tokenOf(browser);
    for (const path of ['/login', '/classic', '/arcotid', '/logout']) {
      await browser.post(path).expect(403);
      await browser.post(path).set('X-CSRF-Token', foreign).expect(403);
    }
    assert.equal(app.server.calls.GetArcotIDChallenge, 0);
  });

  for (const [path, allowed] of [
    ['/arcotid', 20],
    ['/login', 59],
  ]) {
    it(`limit the rate at ${path}`, async () => {
      const browser = (await startExampleApp()).browser();
      const token = await tokenOf(browser);
      const post = () => browser.post(path).set('X-CSRF-Token', token).send({ userName: 'nobody' });
      for (let count = 0; count < allowed; count++) await post().expect(401);
      await post().expect(429, /Too many attempts/);
    });
  }

  it('neither log nor echo a body that cannot be parsed', async () => {
    const { browser, logged } = await startExampleApp();
    const { text } = await browser()
      .post('/arcotid')
      .type('json')
      .send('{"answers": S3CRET')
      .expect(400);
    assert.doesNotMatch(text + logged.join(), /S3CRET/);
  });
});
