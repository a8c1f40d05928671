// What the example promises about sessions, notices, forms, limits and deadlines.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { connect } from 'node:net';
import { changePassword, enrol, login, requestOtp } from 'passport-arcotid/browser';
import { afterTest } from '../../support/cleanup.mjs';
import { withShortenedTimer } from '../../support/clock.mjs';
import { until } from '../../support/events.mjs';
import { describeWithRedis } from '../../support/redis.mjs';
import { carol, NEW, OLD, startInstances } from './servers.mjs';

const change = ({ at }, url) =>
  changePassword(at('/password', { password: OLD, newPassword: NEW }, url));
const invited = (userName) => ({ userName, password: null });
const attribute = (name, page) => RegExp(`\\s${name}="([^"]*)"`).exec(page)[1];

/** Does to the expiry of Redis's keys what that many seconds would. */
async function age({ redis }, seconds) {
  for (const key of await redis.keys('*')) {
    const left = await redis.ttl(key);
    if (left >= 0) await redis.expire(key, left - seconds);
  }
}

/** A `tamper` that keeps the next call of that operation waiting, until `release`. */
function holding(site, operation) {
  const hold = {};
  site.tamper = async (call, pass) => {
    const isFirst = call.operation === operation && !hold.release;
    if (isFirst) await new Promise((resolve) => (hold.release = resolve));
    return pass(call);
  };
  return hold;
}

describeWithRedis('the example, as two instances,', () => {
  it('keeps all sessions after a change which AuthMinder refuses, or cannot make', async () => {
    const site = await startInstances();
    const [owner, phone] = [site.browser(), site.browser()];
    await Promise.all([owner.logIn(), phone.logIn()]);
    for (const responseCode of [5707, 1000]) {
      site.server.misbehave({ operation: 'ResetCredential', fault: { responseCode } });
      await assert.rejects(change(owner), { outcome: 'unchanged' });
      assert.deepEqual(
        [await owner.isLoggedIn(), await phone.isLoggedIn(), site.messages()],
        [true, true, []],
      );
    }
  });

  it("does not let a thief's change, verified before the owner's, overwrite that", async () => {
    const site = await startInstances();
    const [thief, owner] = [site.browser(), site.browser()];
    await Promise.all([thief.logIn(), owner.logIn()]);
    let release;
    site.tamper = async (call, pass) => {
      const reply = await pass(call);
      const isThiefs = call.operation.startsWith('Verify') && !release;
      return isThiefs ? new Promise((resolve) => (release = () => resolve(reply))) : reply;
    };
    const attempt = change(thief, site.urls[1]);
    await until(() => release);
    await change(owner);
    release();
    await assert.rejects(attempt, { reason: 'logins_ended', outcome: 'unchanged' });
    assert.deepEqual([await thief.isLoggedIn(), site.server.calls.ResetCredential], [false, 1]);
  });

  it("changes no other user's password in a session, even with that user's ArcotID", async () => {
    const dave = { ...carol, userName: 'dave' };
    const site = await startInstances([carol, dave]);
    const [own, other] = [site.browser(), site.browser(dave)];
    await own.logIn();
    const options = { password: OLD, newPassword: NEW, fetch: own.send };
    await assert.rejects(changePassword(other.at('/password', options)), { code: 'rejected' });
    await other.logIn(OLD);
    await change(own);
    assert.equal(site.server.calls.ResetCredential, 1);
  });

  it('believes Sec-Fetch-Site before Origin', async () => {
    const { urls } = await startInstances();
    const statusWith = async (site, Origin) => {
      const headers = { 'Sec-Fetch-Site': site, ...(Origin && { Origin }) };
      return (await fetch(`${urls[0]}/login`, { method: 'POST', headers })).status;
    };
    assert.equal(await statusWith('cross-site'), 403);
    // A page on plain HTTP has the host of the HTTPS site.
    assert.equal(await statusWith('same-site', urls[0]), 403);
    // A proxy may have rewritten Host.
    assert.equal(await statusWith('same-origin', 'https://bank.test'), 401);
  });

  it("does not say 'unchanged' of an error that comes after the strategy has passed a request", async () => {
    const site = await startInstances();
    // Passport replaces the session at a login, which Redis then refuses.
    site.tamper = async (call, pass) => {
      if (call.operation.startsWith('Verify')) await site.redis.aclSetUser('default', '-del');
      return pass(call);
    };
    await assert.rejects(site.browser().logIn(), { status: 503, outcome: 'unknown' });
    assert.equal(site.server.calls.VerifyArcotIDSignedChallenge, 1);
  });

  it('refuses a login that comes while AuthMinder is changing the password', async () => {
    const site = await startInstances();
    const [thief, owner] = [site.browser(), site.browser()];
    await owner.logIn();
    const hold = holding(site, 'ResetCredential');
    const changing = change(owner);
    await until(() => hold.release);
    await assert.rejects(thief.logIn(OLD, site.urls[1]), { reason: 'logins_ended' });
    hold.release();
    await changing;
    assert.equal(await thief.isLoggedIn(), false);
  });

  it('says "may have been" of a change that is not confirmed, and keeps the invitation', async () => {
    const site = await startInstances([carol, invited('erin')]);
    const [owner, erin, path] = [
      site.browser(),
      site.browser(invited('erin')),
      site.invite('erin'),
    ];
    await owner.logIn();
    const { tamper } = site;
    site.tamper = (call, pass) =>
      /^(Create|Reset)/.test(call.operation) ? { status: 503, body: '' } : pass(call);
    await assert.rejects(change(owner), { outcome: 'unknown' });
    await assert.rejects(enrol(erin.at(path, { password: NEW })), { outcome: 'unknown' });
    site.tamper = tamper;
    await enrol(erin.at(path, { password: NEW }));
    assert.deepEqual(
      site.messages().map((text) => text.split('.')[0]),
      [
        'Your password may have been changed',
        'Your ArcotID may have been created',
        'Your ArcotID has been created',
      ],
    );
  });

  it("enrols the user whom a form shows, in any session, and tells only that user's page", async () => {
    const site = await startInstances([carol, invited('ann'), invited('bob')]);
    const browser = site.browser();
    await browser.logIn();
    const form = await browser.page(site.invite('ann'));
    await browser.page(site.invite('bob'));
    assert.equal(attribute('user-name', form), 'ann');

    const ann = site.browser(invited('ann'));
    const owner = await enrol(
      ann.at(attribute('url', form), { password: NEW, fetch: browser.send }),
    );
    assert.equal(owner.userName, 'ann');
    assert.doesNotMatch(await browser.page(attribute('next', form)), /has been created/);
    await ann.logIn(NEW);
    assert.match(await ann.page(attribute('next', form)), /Your ArcotID has been created/);
    assert.doesNotMatch(await ann.page('/'), /has been created/);
  });

  it('logs nobody out for an invitation whose user has an ArcotID already', async () => {
    const site = await startInstances();
    const owner = site.browser();
    await owner.logIn();
    const again = enrol(site.browser().at(site.invite('carol'), { password: NEW }));
    await assert.rejects(again, { reason: 'not_accepted' });
    assert.equal(await owner.isLoggedIn(), true);
  });

  it('ends the session of "erin" when an invitation for "Erin" is used', async () => {
    const erin = { ...carol, userName: 'erin' };
    const site = await startInstances([erin]);
    const browser = site.browser();
    await browser.logIn();
    // The development server cannot delete a credential, so a reset stands for the new one.
    site.tamper = (call, pass) => {
      const type = call.headers['content-type'].replace('CreateCredential', 'ResetCredential');
      return pass({ ...call, headers: { 'content-type': type } });
    };
    await enrol(site.browser().at(site.invite('Erin'), { password: NEW }));
    assert.equal(await browser.isLoggedIn(), false);
  });

  it("stores nothing for a visitor's GET, and sets no cookie", async () => {
    const site = await startInstances([invited('ann')]);
    const [visitor, invitation] = [site.browser(), site.invite('ann')];
    const keys = await site.redis.keys('*');
    for (const path of ['/login', '/', '/password', '/bills/1', invitation, '/nowhere']) {
      await visitor.page(path);
    }
    assert.deepEqual([await site.redis.keys('*'), visitor.send.cookie()], [keys, '']);
  });

  it('ends a session with the browser, or after 30 idle minutes', async () => {
    const site = await startInstances();
    const { headers } = await fetch(`${site.urls[0]}/login`, { method: 'POST' });
    assert.match(headers.get('Set-Cookie'), /^[^;]+; Path=\/; HttpOnly; SameSite=Lax$/);
    const browser = site.browser();
    await browser.logIn();
    for (const [minutes, isAlive] of [
      [29, true],
      [29, true],
      [31, false],
    ]) {
      await age(site, minutes * 60);
      assert.equal(await browser.isLoggedIn(), isAlive);
    }
  });

  it('takes a payment after more than the idle time of browsing', async () => {
    const site = await startInstances();
    const browser = site.browser();
    await browser.logIn();
    // Pages that write nothing, so that only Redis knows of the renewed lifetime.
    for (let count = 0; count < 2; count++) {
      await age(site, 20 * 60);
      assert.match(await browser.page('/bills/1'), /Pay this bill/);
    }
    const fetch = (url, init) => browser.page('/').then(() => browser.send(url, init));
    await login(browser.at('/bills/1', { password: OLD, fetch }));
    assert.match(await browser.page('/'), /Corner Bookshop: paid/);
  });

  it('logs out twice, and from an address that is over its limit', async () => {
    const site = await startInstances();
    const browser = site.browser();
    await browser.logIn();
    await until(async () => (await browser.send.post('/login')).status === 429);
    assert.ok(Number((await browser.send.post('/login')).headers.get('Retry-After')) > 30);
    for (let count = 0; count < 2; count++) {
      const { headers } = await browser.send('/logout', { method: 'POST' });
      assert.deepEqual([headers.get('Location'), await browser.isLoggedIn()], ['/login', false]);
    }
  });

  it('logs this browser out while Redis is down, and ends a stolen copy of the cookie otherwise', async () => {
    const site = await startInstances();
    const [first, second] = [site.browser(), site.browser()];
    await Promise.all([first.logIn(), second.logIn()]);
    const stolen = { redirect: 'manual', headers: { Cookie: first.send.cookie() } };
    assert.equal((await fetch(site.urls[1], stolen)).status, 200);
    await first.send('/logout', { method: 'POST' });
    assert.equal((await fetch(site.urls[1], stolen)).status, 302);

    await site.redisServer.stop('SIGTERM');
    const { headers } = await second.send('/logout', { method: 'POST' });
    assert.equal(headers.get('Location'), '/login');
    assert.equal((await second.send('/login')).status, 200);
    await site.redisServer.startAgain();
    await site.isServing(site.urls[1]);
    assert.equal(await second.isLoggedIn(), false);
  });

  it('counts only the codes that are sent, under any spelling', async () => {
    const site = await startInstances();
    // This AuthMinder repeats the request's spelling.
    site.tamper = async (call, pass) => {
      const [reply, asked] = [await pass(call), /userName[^>]*>(\w+)/.exec(call.body)[1]];
      return { ...reply, body: reply.body.replaceAll('>carol<', `>${asked}<`) };
    };
    const { at } = site.browser();
    const ask = (userName, index) => requestOtp(at('/recover', { userName }, site.urls[index]));
    const fault = { responseCode: 1000 };
    site.server.misbehave({ operation: 'CreateCredential', fault, times: 2 });
    for (const index of [0, 1]) {
      await assert.rejects(ask('carol', index), { code: 'unavailable' });
    }
    await ask('carol', 0);
    for (const userName of ['CAROL', 'Carol', 'carol', 'cAROL', 'caROL']) await ask(userName, 1);
    assert.equal(site.codes().length, 1);
  });

  it('answers 503 while Redis is frozen or down, says that nothing has changed, and recovers', async () => {
    const site = await startInstances();
    const owner = site.browser();
    await owner.logIn();
    for (const [harm, mend] of [
      [() => site.redisServer.child.kill('SIGSTOP'), () => site.redisServer.child.kill('SIGCONT')],
      [() => site.redisServer.stop('SIGTERM'), () => site.redisServer.startAgain()],
    ]) {
      let harmed;
      const fetch = (url, init) => Promise.resolve(harmed).then(() => owner.send(url, init));
      const options = { password: OLD, newPassword: NEW, fetch, onSend: () => (harmed = harm()) };
      await assert.rejects(changePassword(owner.at('/password', options)), {
        status: 503,
        outcome: 'unchanged',
      });
      assert.equal((await owner.send('/')).status, 503);
      await mend();
      for (const url of site.urls) await site.isServing(url);
      assert.equal(await owner.isLoggedIn(), true);
    }
  });

  it('answers 503 for a page whose records cannot be read, and outlives that', async () => {
    const site = await startInstances();
    const browser = site.browser();
    await browser.logIn();
    await site.redis.aclSetUser('default', '-getdel');
    assert.equal((await browser.send('/')).status, 503);
    await site.redisServer.stop('SIGTERM');
    for (let count = 0; count < 2; count++) {
      assert.equal((await browser.send.post('/login')).status, 503);
      assert.equal((await fetch(site.urls[0] + site.invite('ann'))).status, 503);
    }
  });

  it('finishes a login that is under way at SIGTERM, and then exits by itself', async () => {
    const site = await startInstances();
    site.server.misbehave({ operation: 'VerifyArcotIDSignedChallenge', delay: 500 });
    const browser = site.browser();
    const loggingIn = browser.logIn();
    await until(() => site.server.calls.VerifyArcotIDSignedChallenge === 1);
    const [exit] = await Promise.all([site.instances[0].stop('SIGTERM'), loggingIn]);
    assert.deepEqual([exit, await browser.isLoggedIn()], [[0, null], true]);
  });

  it('ends at SIGTERM although ten clients keep their connections busy, and one is silent', async () => {
    const { urls, instances } = await startInstances();
    const agent = new Agent({ keepAlive: true });
    const silent = connect(new URL(urls[0]).port, '127.0.0.1').on('error', () => {});
    afterTest(() => (agent.destroy(), silent.destroy()));
    let served = 0;
    const again = () =>
      served++ < 100_000 &&
      get(`${urls[0]}/login`, { agent }, (res) => res.resume().on('end', again)).on(
        'error',
        () => {},
      );
    for (let count = 0; count < 10; count++) again();
    await until(() => served > 100);
    // An instance that reaches its deadline exits with 1.
    assert.deepEqual(await instances[0].stop('SIGTERM'), [0, null]);
    assert.ok(served < 100_000);
  });

  it('ends at once at SIGTERM after pipelined requests', async () => {
    const { urls, instances, server } = await startInstances();
    const socket = connect(new URL(urls[0]).port, '127.0.0.1').on('error', () => {});
    server.misbehave({ delay: 300, times: 5 });
    socket.write('POST /login HTTP/1.1\r\nHost: a\r\nContent-Length: 0\r\n\r\n'.repeat(5));
    await until(() => server.calls.GetArcotIDChallenge === 5);
    socket.destroy();
    assert.deepEqual(await instances[0].stop('SIGTERM'), [0, null]);
  });

  it('limits an address to which a gateway adds a new port each time', async () => {
    const { urls } = await startInstances();
    for (const address of ['192.0.2.1', '[2001:db8::1]']) {
      const statuses = [];
      for (let port = 1000; port <= 1060; port++) {
        const headers = { 'X-Forwarded-For': `${address}:${port}` };
        statuses.push((await fetch(`${urls[0]}/login`, { method: 'POST', headers })).status);
      }
      assert.deepEqual(statuses.slice(-2), [401, 429]);
    }
  });

  it('ends at its deadline although a request never finishes', async () => {
    const { urls, instances } = await startInstances([carol], withShortenedTimer(20_000));
    const socket = connect(new URL(urls[0]).port, '127.0.0.1').on('error', () => {});
    afterTest(() => socket.destroy());
    socket.write(
      'POST /login HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 9\r\nExpect: 100-continue\r\n\r\n',
    );
    await once(socket, 'data');
    assert.deepEqual(await instances[0].stop('SIGTERM'), [1, null]);
  });
});
