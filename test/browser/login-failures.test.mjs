import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { login } from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import * as fastify from '../../examples/frameworks/fastify.mjs';
import { serve, startApp } from '../support/app.mjs';
import { closing } from '../support/cleanup.mjs';
import { loadNest } from '../support/nest.mjs';
import { startNginx, describeWithNginx } from '../support/nginx.mjs';
import { alice, developmentServer, rejection } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';

/** The options of `login`, for a device that holds these users' ArcotIDs. */
function device(url, server, users = [alice]) {
  const client = new ArcotClient();
  for (const user of users) client.ImportArcotID(server.arcotID(user), 'HD');
  return { ...alice, url: '/login', client, fetch: fetchWithCookies(url) };
}

describe('the page learns why a login failed:', () => {
  it('a lost session cookie', async () => {
    const { url, server } = await startApp();
    const error = await rejection(
      login({ ...device(url, server), url: `${url}/login`, fetch: undefined }),
    );
    assert.deepEqual([error.code, error.reason], ['rejected', 'unknown_challenge']);
  });

  it('a wrong password', async () => {
    const { url, server } = await startApp();
    const error = await rejection(login({ ...device(url, server), password: 'wrong' }));
    assert.deepEqual([error.code, error.reason, error.body], ['rejected', 'rejected', undefined]);
  });

  it("a refusal by verify, with the route's own message", async () => {
    const { url, server } = await startApp({
      verify: (profile, done) => done(null, false, 'Frozen'),
    });
    const error = await rejection(login({ ...device(url, server), url: '/custom' }));
    assert.deepEqual(
      [error.code, error.reason, error.body.info.message],
      ['rejected', 'denied', 'Frozen'],
    );
  });
});

describe('with a challenge in the header alone, login', () => {
  it("signs with the ArcotID of the route's organization, not with a namesake's", async () => {
    const users = ['A & B', 'C, "D"'].map((orgName) => ({ ...alice, orgName }));
    const server = await developmentServer({ users });
    for (const { orgName } of users) {
      const app = closing(
        await fastify.createApp({ endpoint: server.endpoint, key: randomBytes(32), orgName }),
      );
      const { url } = await serve(app.routing);
      assert.equal((await login(device(url, server, users))).orgName, orgName);
    }
  });
});

describe('NestJS on Fastify', () => {
  it('logs in with challengeUrl, to which the error points without it', async () => {
    const server = await developmentServer();
    const app = closing(await loadNest('nest-fastify.ts').createApp(server));
    await app.listen(0, '127.0.0.1');
    const options = device(await app.getUrl(), server);
    await assert.rejects(login(options), { code: 'bad_response', message: /"challengeUrl"/ });

    options.challengeUrl = '/challenge';
    assert.deepEqual(await login(options), { userName: 'alice', orgName: 'DEFAULTORG' });
    await assert.rejects(login({ ...options, password: 'wrong' }), { code: 'rejected' });
    server.misbehave({ fault: { responseCode: 1000 } });
    await assert.rejects(login(options), { code: 'unavailable' });
  });
});

describeWithNginx('behind a gateway that renames WWW-Authenticate, login', () => {
  it('works with challengeUrl, to which the error points without it', async () => {
    const server = await developmentServer();
    const app = closing(
      await fastify.createApp({ endpoint: server.endpoint, key: randomBytes(32) }),
    );
    const location = `proxy_hide_header WWW-Authenticate;
      add_header X-Remapped-Authenticate $upstream_http_www_authenticate always;`;
    const gateway = await startNginx({ endpoint: (await serve(app.routing)).url }, { location });
    const options = device(gateway.endpoint, server);
    await assert.rejects(login(options), { message: /"challengeUrl"/ });
    assert.equal((await login({ ...options, challengeUrl: '/challenge' })).userName, 'alice');
  });
});
