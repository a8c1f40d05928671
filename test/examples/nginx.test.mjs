import assert from 'node:assert/strict';
import { serve } from '../support/app.mjs';
import { certificates } from '../support/certificates.mjs';
import { describeWithNginx } from '../support/nginx.mjs';
import supertest from 'supertest';
import { startExampleApp, user } from './express-app.mjs';
import { startManualsNginx } from './nginx.mjs';

describeWithNginx("the manual's nginx block, in front of the example in production,", () => {
  it('lets a user log in over HTTPS', async () => {
    const { ca, server: tls } = certificates();
    const app = await startExampleApp({ production: true, proxies: 1 });
    const endpoint = await startManualsNginx([app.url], tls);
    const site = supertest(endpoint);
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

  it('behind a balancer that ends TLS, sets the cookie and limits each customer by herself', async () => {
    const app = await startExampleApp({ production: true, proxies: 1 });
    const site = supertest(await startManualsNginx([app.url]));
    const post = (address) => site.post('/arcotid').set('X-Forwarded-For', address);
    await site.post('/login').expect('Set-Cookie', /^__Host-.*Secure/);
    // What a customer puts before the balancer's own entry changes nothing.
    for (let count = 0; count < 20; count++) await post(`203.0.113.${count}, 192.0.2.1`);
    await post('192.0.2.1').expect(429);
    await post('192.0.2.2').expect(400);
  });

  it('repeats a GET that an instance has dropped, but not a POST', async () => {
    const seen = [];
    const drop = (req) => (seen.push(req.method), req.socket.destroy());
    const instances = [await serve(drop), await serve(drop)];
    const site = supertest(await startManualsNginx(instances.map(({ url }) => url)));
    await site.post('/login').send({}).expect(502);
    await site.get('/').expect(502);
    assert.deepEqual(seen, ['POST', 'GET', 'GET']);
  });
});
