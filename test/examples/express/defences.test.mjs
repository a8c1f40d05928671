import assert from 'node:assert/strict';
import { startExampleApp } from '../express-app.mjs';

describe("the example's defences", () => {
  it('include a strict CSP, no caching and a guarded cookie', async () => {
    const { headers } = await (await startExampleApp()).browser().post('/login');
    assert.match(headers['content-security-policy'], /^default-src 'none';script-src 'self';/);
    assert.doesNotMatch(headers['content-security-policy'], /unsafe|\*|upgrade-insecure-requests/);
    assert.equal(headers['cache-control'], 'no-store');
    assert.match(headers['set-cookie'][0], /HttpOnly; SameSite=Lax/);
  });

  it('give a cookie only over HTTPS in production', async () => {
    const { browser } = await startExampleApp({ production: true, proxies: 1 });
    assert.equal((await browser().post('/login')).headers['set-cookie'], undefined);
    await browser()
      .post('/login')
      .set('X-Forwarded-Proto', 'https')
      .expect('Content-Security-Policy', /upgrade-insecure-requests/)
      .expect('Set-Cookie', /^__Host-.*Secure/);
  });

  it('refuse every POST from another origin', async () => {
    const app = await startExampleApp();
    const post = (path, headers) => app.browser().post(path).set(headers).expect(403);
    for (const path of ['/login', '/arcotid', '/logout', '/bills/1']) {
      await post(path, { 'Sec-Fetch-Site': 'same-site', Origin: app.url });
      for (const Origin of ['null', 'http://127.0.0.1', `${app.url}0`]) {
        await post(path, { Origin });
      }
    }
    assert.equal(app.server.calls.GetArcotIDChallenge, 0);
  });

  for (const [path, allowed] of [
    ['/arcotid', 20],
    ['/login', 60],
  ]) {
    it(`limit the rate at ${path}`, async () => {
      const browser = (await startExampleApp()).browser();
      const post = () => browser.post(path).send({ userName: 'nobody' });
      for (let count = 0; count < allowed; count++) await post().expect(401);
      await post().expect(429, /Too many attempts/);
    });
  }

  it('limit the rate of any other POST, so that a new route is not left out', async () => {
    const browser = (await startExampleApp()).browser();
    for (let count = 0; count < 60; count++) await browser.post('/nowhere').expect(404);
    await browser.post('/nowhere').expect(429);
  });

  it("log AuthMinder's fault, and give the page only its code", async () => {
    const { browser, server, logged } = await startExampleApp();
    server.misbehave({ fault: { responseCode: 1000 } });
    await browser().post('/login').send({}).expect(502, { code: 'server_error' });
    assert.match(logged.join(), /internal error/);
  });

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
