// The example's server, without its pages.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inCapitalsAtIssuance, newUser } from '../../self-service/routes.mjs';
import { temporaryFolder } from '../../support/cleanup.mjs';
import { movableClock } from '../../support/clock.mjs';
import { until } from '../../support/events.mjs';
import { runNode } from '../../support/process.mjs';
import { describeWithRedis, startRedis } from '../../support/redis.mjs';
import { long } from '../../support/sample.mjs';
import { developmentServer, forwardTo, scriptedServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { SERVER, startExample, startExampleApp, user } from '../express-app.mjs';

function browserFor(server, userName = user.userName) {
  const send = fetchWithCookies(undefined, { redirect: 'manual' });
  function post(url, body, signal) {
    const headers = { 'Content-Type': 'application/json' };
    return send(url, { method: 'POST', headers, body: JSON.stringify(body), signal });
  }
  async function signed(url) {
    const { challenge } = await (await post(url, {})).json();
    return { signedChallenge: await server.sign({ ...user, userName, challenge }) };
  }
  async function logIn(url) {
    assert.equal((await post(`${url}/login`, await signed(`${url}/login`))).status, 200);
  }
  return { get: send, post, signed, logIn };
}

async function assertPaysOnce(server, urls) {
  const browser = browserFor(server);
  await browser.logIn(urls[0]);
  const pages = urls.map((url) => `${url}/bills/1`);
  const answers = [await browser.signed(pages[0]), await browser.signed(pages[1])];
  server.misbehave({ operation: 'VerifyArcotIDSignedChallenge', delayReply: 300, times: 2 });
  const first = browser.post(pages[0], answers[0]);
  await until(() => server.calls.VerifyArcotIDSignedChallenge === 2);
  const replies = await Promise.all([first, browser.post(pages[1], answers[1])]);
  assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 409]);
  assert.match(await (await browser.get(pages[1])).text(), /You have paid 25\.00 to Corner/);
  assert.equal((await browser.post(pages[1], {})).status, 409);
}

describeWithRedis('two instances of the example, with Redis,', () => {
  async function start() {
    const [server, redis] = [await developmentServer({ users: [user] }), await startRedis()];
    const SENDER = join(temporaryFolder(), 'sender.mjs');
    writeFileSync(SENDER, 'export default ({ text }) => console.log(text);');
    const env = { AUTHMINDER_ENDPOINT: server.endpoint, DEMO: '1', SESSION_SECRET: 'test', SENDER };
    const both = await Promise.all(
      [1, 2].map(() => startExample({ ...env, REDIS_URL: redis.url })),
    );
    const messages = () => both.map(({ output }) => output()).join('');
    return { server, messages, urls: both.map(({ match }) => match[1]) };
  }

  long(it)(
    'end other sessions and tell the user, though the browser left during the change',
    async () => {
      const { server, urls, messages } = await start();
      const [thief, owner] = [browserFor(server), browserFor(server)];
      await Promise.all([thief.logIn(urls[1]), owner.logIn(urls[0])]);
      assert.equal((await thief.get(urls[1])).status, 200);

      const body = { ...(await owner.signed(`${urls[0]}/password`)), password: 'a new password' };
      const leaving = new AbortController();
      server.misbehave({ operation: 'ResetCredential', delay: 300 });
      const change = owner.post(`${urls[0]}/password`, body, leaving.signal);
      await until(() => server.calls.ResetCredential === 1);
      leaving.abort();
      await assert.rejects(change);
      await until(() => /Your password has been changed/.test(messages()));
      await until(async () => (await thief.get(urls[1])).status === 302);
    },
  );

  it('share the limit on codes and the limit by address, and pay once', async () => {
    const { server, urls, messages } = await start();
    const browser = browserFor(server);
    const statuses = [];
    for (let count = 0; count < 21; count++) {
      const body = { userName: 'alice', send: 'otp' };
      statuses.push((await browser.post(`${urls[count % 2]}/recover`, body)).status);
    }
    assert.deepEqual([statuses, server.calls.CreateCredential], [[...Array(20).fill(202), 429], 1]);
    assert.match(messages(), /Your code is \d+\. It sets a new password/);
    await assertPaysOnce(server, urls);
  });
});

describe('the example', () => {
  it('pays once for two confirmations at once', async () => {
    const { server, url } = await startExampleApp();
    await assertPaysOnce(server, [url, url]);
  });

  it('pays only the bill that was confirmed, and only for that user', async () => {
    const { server, url } = await startExampleApp({ users: [user, { ...user, userName: 'bob' }] });
    const [browser, bob] = [browserFor(server), browserFor(server, 'bob')];
    await Promise.all([browser.logIn(url), bob.logIn(url)]);
    const [first, second] = [`${url}/bills/1`, `${url}/bills/2`];
    const textOf = async (reply) => (await reply).text();
    assert.match(await textOf(browser.get(first)), /url="\/bills\/1"/);
    assert.equal((await browser.post(second, await browser.signed(first))).status, 401);
    assert.equal((await browser.post(first, await browser.signed(first))).status, 200);
    assert.match(await textOf(browser.get(first)), /You have paid 25\.00 to Corner Bookshop/);
    assert.match(await textOf(browser.get(second)), /Pay this bill.*City Water/s);
    assert.match(await textOf(bob.get(first)), /Pay this bill.*Corner Bookshop/s);
  });

  it('has only its fixed bills, and no way to make another', async () => {
    const { server, url } = await startExampleApp();
    const browser = browserFor(server);
    await browser.logIn(url);
    for (const path of ['/payments', '/bills', '/bills/4']) {
      const made = await browser.post(url + path, { payee: 'Shop', amount: '25' });
      assert.deepEqual([made.status, (await browser.get(url + path)).status], [404, 404]);
    }
  });

  it('sends a user in her grace period to the renewal, where she can log out', async () => {
    const { server, url } = await startExampleApp({ users: [{ ...user, daysLeftToExpire: -2 }] });
    const browser = browserFor(server);
    await browser.logIn(url);
    for (const path of ['/', '/bills/1']) {
      assert.equal((await browser.get(url + path)).headers.get('Location'), '/password');
    }
    assert.match(await (await browser.get(`${url}/password`)).text(), /has expired.*Log out/s);
  });

  it('ends other sessions where the issuance service spells names differently', async () => {
    const server = await developmentServer({ users: [user] });
    const { endpoint } = await scriptedServer((request) =>
      inCapitalsAtIssuance(request, forwardTo(server)),
    );
    const { url } = await startExampleApp({ server, endpoint });
    const [thief, owner] = [browserFor(server), browserFor(server)];
    await Promise.all([thief.logIn(url), owner.logIn(url)]);
    assert.equal((await thief.get(url)).status, 200);
    const body = { ...(await owner.signed(`${url}/password`)), password: 'a new password' };
    assert.equal((await owner.post(`${url}/password`, body)).status, 200);
    assert.equal((await thief.get(url)).status, 302);
  });

  it("lets one address use up only half of a customer's codes for the day", async () => {
    const [sent, advance, customer] = [[], movableClock(), newUser()];
    const send = (message) => sent.push(message);
    const { browser } = await startExampleApp({ users: [customer], send, proxies: 1 });
    async function askFrom(address, after = 1_000_000) {
      advance(after);
      const asking = browser();
      const headers = { 'X-Forwarded-For': address };
      const body = { userName: customer.userName, send: 'otp' };
      await asking.post('/recover').set(headers).send(body).expect(202);
    }
    for (let count = 0; count < 12; count++) await askFrom(`2001:db8::${count}`);
    assert.equal(sent.length, 5);
    await askFrom('192.0.2.1', 0);
    assert.equal(sent.length, 6);
  });

  it('refuses a login that was under way while the password changed', async () => {
    const server = await developmentServer({ users: [user] });
    let [isHolding, release] = [false, undefined];
    const { endpoint } = await scriptedServer(async (request) => {
      const reply = await forwardTo(server)(request);
      if (!isHolding || !request.operation.startsWith('Verify')) return reply;
      isHolding = false;
      return new Promise((resolve) => (release = () => resolve(reply)));
    });
    const { url } = await startExampleApp({ server, endpoint });
    const [thief, owner] = [browserFor(server), browserFor(server)];
    await owner.logIn(url);
    isHolding = true;
    const login = thief.post(`${url}/login`, await thief.signed(`${url}/login`));
    await until(() => release);
    const body = { ...(await owner.signed(`${url}/password`)), password: 'a new password' };
    assert.equal((await owner.post(`${url}/password`, body)).status, 200);
    release();
    assert.equal((await login).status, 401);
    assert.equal((await thief.get(url)).status, 302);
  });

  long(it)('has no outbox for an AuthMinder on this host, unless it is asked for', async () => {
    const ARCOT_CLIENT_DIR = temporaryFolder();
    for (const name of ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js']) {
      writeFileSync(join(ARCOT_CLIENT_DIR, name), '');
    }
    const { endpoint } = await developmentServer();
    for (const [DEMO, status] of [
      ['', 404],
      ['1', 200],
    ]) {
      const env = { AUTHMINDER_ENDPOINT: endpoint, NODE_ENV: 'staging', ARCOT_CLIENT_DIR, DEMO };
      assert.equal((await fetch(`${(await startExample(env)).match[1]}/outbox`)).status, status);
    }
  });

  long(it)(
    'does not start in production with a short secret, as a demo, or without Redis',
    async () => {
      const production = { NODE_ENV: 'production', AUTHMINDER_ENDPOINT: 'https://127.0.0.1:1/' };
      for (const [env, message] of [
        [{ SESSION_SECRET: 'x' }, /SESSION_SECRET to at least 32/],
        [{ SESSION_SECRET: 'x'.repeat(32), DEMO: '1' }, /DEMO cannot/],
        [{ SESSION_SECRET: 'x'.repeat(32) }, /Set REDIS_URL/],
      ]) {
        const { code, stderr } = await runNode(SERVER, { env: { ...production, ...env } });
        assert.deepEqual([code, message.test(stderr)], [1, true]);
      }
    },
  );

  it('logs one line in production when requests do not look like HTTPS', async () => {
    for (const [proxies, proto, lines] of [
      [0, 'https', 1],
      [1, '', 1],
      [1, 'https', 0],
    ]) {
      const { browser, logged } = await startExampleApp({ production: true, proxies });
      for (const path of ['/login', '/login']) {
        await browser().get(path).set('X-Forwarded-Proto', proto);
      }
      assert.equal(
        logged.filter((line) => /TRUSTED_PROXIES.*X-Forwarded-Proto/.test(line)).length,
        lines,
      );
    }
  });

  it('has its own page for an unknown address', async () => {
    const { browser } = await startExampleApp();
    await browser()
      .get('/nowhere')
      .expect(404, /ArcotID example.*no such page/s);
  });
});
