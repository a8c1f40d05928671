import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { certificates } from '../support/certificates.mjs';
import { describeWithNginx, startNginx } from '../support/nginx.mjs';
import { root } from '../support/process.mjs';
import supertest from 'supertest';
import { startExampleApp, user } from './express-app.mjs';

describeWithNginx("the manual's nginx block, in front of the example in production,", () => {
  it('lets a user log in over HTTPS', async () => {
    const { ca, server: tls } = certificates();
    const app = await startExampleApp({ production: true, proxies: 1 });
    const block = readFileSync(join(root, 'examples/recipes/nginx.conf'), 'utf8').replace(
      'http://127.0.0.1:3000',
      app.url,
    );
    const { endpoint } = await startNginx({ endpoint: app.url }, { tls, block });
    const site = supertest(new URL(endpoint).origin);
    const cookieIn = ({ headers }) => headers['set-cookie'][0].split(';')[0];

    const first = await site
      .post('/login')
      .ca(ca)
      .expect('Set-Cookie', /^__Host-.*Secure/);
    const headers = { Cookie: cookieIn(first), Origin: new URL(endpoint).origin };
    const post = (body) => site.post('/login').ca(ca).set(headers).send(body);
    const { challenge } = first.body;
    const login = await post({
      signedChallenge: await app.server.sign({ ...user, challenge }),
    }).expect(200);
    await site
      .get('/')
      .ca(ca)
      .set('Cookie', cookieIn(login))
      .expect(200, /Welcome, alice/);
    assert.deepEqual(app.logged, []);
  });
});
