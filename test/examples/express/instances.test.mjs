// The example's server, without its pages.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { invitationPath } from '../../../examples/express/invitations.mjs';
import { inCapitalsAtIssuance, newUser } from '../../self-service/routes.mjs';
import { temporaryFolder } from '../../support/cleanup.mjs';
import { movableClock } from '../../support/clock.mjs';
import { until } from '../../support/events.mjs';
import { runNode } from '../../support/process.mjs';
import { describeWithRedis, startRedis } from '../../support/redis.mjs';
import { developmentServer, forwardTo, scriptedServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { SERVER, startExample, startExampleApp, user } from '../express-app.mjs';

function browserFor(server) {
  const send = fetchWithCookies(undefined, { redirect: 'manual' });
  function post(url, body, signal) {
    const headers = { 'Content-Type': 'application/json' };
    return send(url, { method: 'POST', headers, body: JSON.stringify(body), signal });
  }
  async function signed(url) {
    const { challenge } = await (await post(url, {})).json();
    return { signedChallenge: await server.sign({ ...user, challenge }) };
  }
  async function logIn(url) {
    assert.equal((await post(`${url}/login`, await signed(`${url}/login`))).status, 200);
  }
  return { get: send, post, signed, logIn };
}

async function assertPaysOnce(server, urls) {
  const browser = browserFor(server);
  await browser.logIn(urls[0]);
  const draft = await browser.post(`${urls[0]}/payments`, { payee: 'Shop', amount: '25' });
  const pages = urls.map((url) => url + draft.headers.get('Location'));
  const answers = [await browser.signed(pages[0]), await browser.signed(pages[1])];
  server.misbehave({ operation: 'VerifyArcotIDSignedChallenge', delayReply: 300, times: 2 });
  const first = browser.post(pages[0], answers[0]);
  await until(() => server.calls.VerifyArcotIDSignedChallenge === 2);
  const replies = await Promise.all([first, browser.post(pages[1], answers[1])]);
  assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 409]);
  assert.match(await (await browser.get(pages[1])).text(), /Already paid.*Shop/s);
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

  it('end other sessions and tell the user, though the browser left during the change', async () => {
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
    await until(() => /Your password was changed/.test(messages()));
    await until(async () => (await thief.get(urls[1])).status === 302);
  });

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

  it('keeps a page for each payment, which shows how it stands', async () => {
    const { server, url } = await startExampleApp();
    const browser = browserFor(server);
    await browser.logIn(url);
    const pages = [];
    for (const payment of [
      { payee: 'Shop', amount: '25.00 ' },
      { payee: 'Inn', amount: '7' },
    ]) {
      pages.push(url + (await browser.post(`${url}/payments`, payment)).headers.get('Location'));
    }
    const textOf = async (page) => (await browser.get(page)).text();
    const next = (page) => url + /next="([^"]+)"/.exec(page)[1];
    const ends = (await Promise.all(pages.map(textOf))).map(next);
    assert.equal((await browser.post(pages[0], await browser.signed(pages[0]))).status, 200);
    assert.match(await textOf(ends[0]), /You have paid 25\.00 to Shop/);
    assert.match(await textOf(ends[1]), /waiting for confirmation.*Inn/s);
  });

  it('ends an idle session that is kept in the process', async () => {
    const [advance, { server, url }] = [movableClock(), await startExampleApp()];
    const browser = browserFor(server);
    await browser.logIn(url);
    for (const [minutes, status] of [
      [29, 200],
      [29, 200],
      [31, 302],
    ]) {
      advance(minutes * 60_000);
      assert.equal((await browser.get(url)).status, status);
    }
  });

  it('ends other sessions where the issuance service spells names differently', async () => {
    const server = await developmentServer({ users: [user] });
    const { endpoint } = await scriptedServer((request) =>
      inCapitalsAtIssuance(request, forwardTo(server)),
    );
    const { url } = await startExampleApp({ server, clientOptions: { endpoint } });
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
    const { url } = await startExampleApp({ server, clientOptions: { endpoint } });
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

  it('has no outbox for an AuthMinder on this host, unless it is asked for', async () => {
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

  it('does not start in production with a short secret, or as a demo', async () => {
    const production = { NODE_ENV: 'production', AUTHMINDER_ENDPOINT: 'https://127.0.0.1:1/' };
    for (const [env, message] of [
      [{ SESSION_SECRET: 'x' }, /SESSION_SECRET to at least 32/],
      [{ SESSION_SECRET: 'x'.repeat(32), DEMO: '1' }, /DEMO cannot/],
    ]) {
      const { code, stderr } = await runNode(SERVER, { env: { ...production, ...env } });
      assert.deepEqual([code, message.test(stderr)], [1, true]);
    }
  });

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

  it('says at once that an invitation is used, and has its own page for an unknown address', async () => {
    const { browser } = await startExampleApp();
    const { text } = await browser().get(invitationPath('alice', 'test')).redirects(1);
    assert.match(text, /already been used/);
    assert.doesNotMatch(text, /<form/);
    await browser()
      .get('/nowhere')
      .expect(404, /ArcotID example.*no such page/s);
  });
});
