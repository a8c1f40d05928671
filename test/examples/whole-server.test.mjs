// The whole server that ships in the package, run as two instances.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { arcotClientScript } from 'passport-arcotid/testing';
import { customer } from '../element/site.mjs';
import { twice } from '../element/tags.mjs';
import { describeInChromium } from '../support/chromium.mjs';
import { listen, temporaryFolder } from '../support/cleanup.mjs';
import { until } from '../support/events.mjs';
import { root, startNode } from '../support/process.mjs';
import { describeWithRedis, REDIS_CLIENTS, startCluster, startRedis } from '../support/redis.mjs';
import { developmentServer } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';

const alice = { userName: 'alice', password: 'first password', questions: { 'Pet?': 'rex' } };

/** A copy of the server, with each of these texts replaced. */
function copyOfServer(edits = {}) {
  let code = readFileSync(join(root, 'examples/recipes/whole-server.mts'), 'utf8');
  const own = { "from 'passport-arcotid'": `from '${import.meta.resolve('passport-arcotid')}'` };
  for (const [from, to] of Object.entries({ ...own, ...edits })) {
    assert.ok(code.includes(from), from);
    code = code.replace(from, to);
  }
  const folder = temporaryFolder();
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  writeFileSync(join(folder, 'server.mjs'), transformSync(code, { loader: 'ts' }).code);
  return join(folder, 'server.mjs');
}

async function start(users, more, edits) {
  const [server, redisServer] = [await developmentServer({ users }), await startRedis()];
  const env = {
    AUTHMINDER_ENDPOINT: server.endpoint,
    AUTHMINDER_ORG: 'DEFAULTORG',
    ARCOT_CLIENT: arcotClientScript(),
    REDIS_URL: redisServer.url,
    SESSION_SECRET: 'test',
    PORT: '0',
    PLAIN_HTTP: '1',
    ...more,
  };
  const file = copyOfServer(edits);
  const instances = await Promise.all([1, 2].map(() => startNode([file], /port (\d+)\n/, { env })));
  const urls = instances.map(({ match }) => `http://127.0.0.1:${match[1]}`);

  // Each request goes to the other instance than the one before it.
  let count = 0;
  const balancer = createServer((req, res) => {
    const { method, headers } = req;
    const passed = request(urls[count++ % 2] + req.url, { method, headers }, (reply) =>
      reply.pipe(res.writeHead(reply.statusCode, reply.headers)),
    );
    req.pipe(passed.on('error', () => res.destroy()));
  });
  const redis = await REDIS_CLIENTS['node-redis'](redisServer.url);
  const outbox = async () =>
    (await redis.lRange('outbox', 0, -1)).map((each) => JSON.parse(each).text);
  return {
    server,
    redis,
    redisServer,
    instances,
    urls,
    outbox,
    url: `http://127.0.0.1:${await listen(balancer)}`,
  };
}

/** A browser without pages. */
function browserAt(url, more) {
  const send = fetchWithCookies(url, { redirect: 'manual' });
  const headers = { 'Content-Type': 'application/json', ...more };
  const post = (path, body = {}) =>
    send(path, { method: 'POST', headers, body: JSON.stringify(body) });
  return { send, post };
}

describeWithRedis("the manual's whole server, as two instances,", () => {
  describeInChromium('in a browser,', (openPage) => {
    it('enrols, prompts for renewal, ends the other session but not its own, and recovers', async () => {
      const app = await start([{ userName: 'dave', password: null, daysLeftToExpire: 3 }]);
      await app.redis.set('invitation:secret', 'dave');
      const answers = {
        'What was your first pet called?': 'rex',
        'In which town were you born?': 'oslo',
      };

      const laptop = await customer(await openPage(), `${app.url}/enrol/guess`);
      await laptop.sees('alert', 'invitation is not valid');
      await laptop.page.goto(`${app.url}/enrol/secret`);
      await laptop.submit({ ...twice('first password'), 'Answer 1': 'rex', 'Answer 2': 'oslo' });
      await laptop.sees('link', 'expires soon');

      assert.equal(await app.redis.get('invitation:secret'), null);

      const phone = await customer(await openPage(), app.url);
      await phone.submit({ 'User name': 'dave', Password: 'first password' });
      await phone.submit(answers);
      await phone.sees('heading', 'Hello, dave');

      await laptop.page.getByRole('link').click();
      await laptop.submit({ 'Current password': 'first password', ...twice('second password') });
      await laptop.sees('link', 'Change your password');
      await phone.page.reload();
      await phone.sees('heading', 'Log in');

      await phone.press('Forgot your password?');
      await phone.submit({ 'User name': 'dave' });
      await phone.field('Code').waitFor();
      const [Code] = /\d+/.exec((await app.outbox()).at(-1));
      await phone.submit({ Code, ...answers, ...twice('third password') });
      await phone.sees('heading', 'Hello, dave');
      await phone.page.getByRole('button', { name: 'Log out' }).click();
      await phone.sees('heading', 'Log in');
      await laptop.page.reload();
      await laptop.sees('heading', 'Log in');
      assert.equal((await app.outbox()).filter((text) => /not you/.test(text)).length, 3);
    });
  });

  it('shares its limits, and sends a user in the grace period to renew', async () => {
    const app = await start([{ ...alice, daysLeftToExpire: -2 }]);
    const { send, post } = browserAt(app.url);
    const { challenge } = await (await post('/login')).json();
    await post('/login', { signedChallenge: await app.server.sign({ ...alice, challenge }) });
    assert.equal((await send('/')).headers.get('Location'), '/password');
    assert.match(await (await send('/password')).text(), /Log out/);

    const stranger = browserAt(app.url, { 'X-Forwarded-For': '192.0.2.1' });
    const statuses = [];
    for (let count = 0; count < 61; count++) {
      statuses.push((await stranger.post('/recover', { userName: 'alice', send: 'otp' })).status);
    }
    assert.deepEqual([statuses, (await app.outbox()).length], [[...Array(60).fill(202), 429], 1]);
  });

  it('logs an outage but no body, and sets its cookie only over HTTPS unless told otherwise', async () => {
    const app = await start([alice]);
    const { send, post } = browserAt(app.urls[0]);
    const headers = { 'Content-Type': 'application/json' };
    assert.equal(
      (await send('/recover', { method: 'POST', headers, body: '{"password":zebra}' })).status,
      400,
    );
    app.server.misbehave({ fault: { responseCode: 1000 } });
    assert.deepEqual(await (await post('/login')).json(), { code: 'server_error' });
    await until(() => /internal error/.test(app.instances[0].output()));
    assert.doesNotMatch(app.instances[0].output(), /zebra/);

    const { urls } = await start([], { PLAIN_HTTP: '' });
    const cookieOver = async (proto) =>
      (
        await fetch(`${urls[0]}/login`, { method: 'POST', headers: { 'X-Forwarded-Proto': proto } })
      ).headers.get('Set-Cookie');
    const policyAt = async (url) =>
      (await fetch(`${url}/login`)).headers.get('Content-Security-Policy');
    assert.doesNotMatch(await policyAt(app.urls[0]), /upgrade-insecure-requests/);
    assert.match(await policyAt(urls[0]), /upgrade-insecure-requests/);
    assert.equal(await cookieOver('http'), null);
    assert.match(await cookieOver('https'), /Secure/);
  });

  async function logIn({ server, url }, headers) {
    const browser = browserAt(url, headers);
    const { challenge } = await (await browser.post('/login')).json();
    await browser.post('/login', { signedChallenge: await server.sign({ ...alice, challenge }) });
    return browser;
  }

  it('runs on a Redis Cluster', async () => {
    const [{ url }] = await startCluster(1);
    const app = await start([alice], { REDIS_URL: url });
    const { send, post } = await logIn(app);
    assert.equal((await send('/')).status, 200);
    assert.equal((await post('/recover', { userName: 'alice', send: 'otp' })).status, 202);
    await post('/logout');
    assert.equal((await send('/')).status, 302);
  });

  it('runs on Express 4, where it outlives a fault and knows its own port', async () => {
    const app = await start([alice], {}, { "from 'express';": "from 'express4';" });
    assert.match(app.instances[0].output(), /^Listening/);
    const { send, post } = await logIn(app, { Origin: app.url });
    assert.equal((await send('/')).status, 200);
    assert.equal(
      (await browserAt(app.url, { Origin: 'http://127.0.0.1:1' }).post('/login')).status,
      403,
    );

    await app.redis.aclSetUser('default', '-getdel');
    assert.equal((await send('/')).status, 503);
    await app.redisServer.stop('SIGTERM');
    for (let count = 0; count < 2; count++) {
      assert.equal((await post('/login')).status, 503);
      assert.equal((await fetch(`${app.url}/enrol/token`)).status, 503);
    }
  });

  it('finishes a login that is under way at SIGTERM, and then exits by itself', async () => {
    const { server, urls, instances } = await start([alice]);
    const { post } = browserAt(urls[0]);
    const { challenge } = await (await post('/login')).json();
    server.misbehave({ delay: 500 });
    const login = post('/login', { signedChallenge: await server.sign({ ...alice, challenge }) });
    await until(() => server.calls.VerifyArcotIDSignedChallenge === 1);
    const exit = once(instances[0].child, 'exit');
    instances[0].child.kill('SIGTERM');
    assert.deepEqual([(await login).status, await exit], [200, [0, null]]);
  });
});
