// The application of docs/from-passwords.md. Its table has `anne`, and AuthMinder has `Anne`.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import express4 from 'express4';
import { helpDesk } from 'passport-arcotid';
import * as entry from 'passport-arcotid/browser';
import { ArcotClient, arcotClientScript } from 'passport-arcotid/testing';
import { createRoutes } from '../../examples/from-passwords/app.mjs';
import { customer } from '../element/site.mjs';
import { twice } from '../element/tags.mjs';
import { WAYS } from '../outcomes/site.mjs';
import { serve, sessions } from '../support/app.mjs';
import { describeInChromium } from '../support/chromium.mjs';
import { afterTest, temporaryFolder } from '../support/cleanup.mjs';
import { movableClock } from '../support/clock.mjs';
import { root, start as startProgram } from '../support/process.mjs';
import { developmentServer, forwardTo, scriptedServer } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';

const [OLD, NEW] = ['the old password', 'the new password'];
const answers = (questions) => questions.map(({ id }) => ({ id, answer: 'rex' }));

async function start(inAuthMinder) {
  const namesake = { userName: 'Anne', password: NEW };
  const anne = { userName: 'Anne', orgName: 'ACME', password: null, ...inAuthMinder };
  const server = await developmentServer({ users: [anne, namesake] });
  const wire = await scriptedServer((call, res) => site.tamper(call, res));
  const rows = ['anne', 'bert'].map((login, id) => ({
    id,
    login,
    isFrozen: false,
    arcotIDName: null,
  }));
  const users = {
    byId: async (id) => ({ ...rows[id] }),
    byLogin: async (login) =>
      structuredClone(rows.find((row) => row.login === login.toLowerCase())),
    hasPassword: async (row, password) => password === OLD,
    retirePassword: async (id, arcotIDName) => void Object.assign(rows[id], { arcotIDName }),
  };
  const [sent, codes, notices] = [[], [], []];
  const routes = createRoutes({
    ...{ endpoint: wire.endpoint, orgName: 'ACME', client: arcotClientScript(), users },
    sendOtp: (req, { otp }) => codes.push(otp),
    onChange: (req, { action }) => notices.push(action),
    statements: { send: ({ login }, id) => sent.push([login, id]), wasSent: () => sent.length > 0 },
  });
  const { url } = await serve(express4().set('env', 'test').use(sessions(), routes));

  function browser() {
    const [fetch, client] = [fetchWithCookies(url, { redirect: 'manual' }), new ArcotClient()];
    const at = (path, more) => ({ url: url + path, userName: 'anne', client, fetch, ...more });
    const logInByPassword = (username = 'anne', query = '') =>
      fetch(`/login/password${query}`, {
        method: 'POST',
        body: new URLSearchParams({ username, password: OLD }),
      });
    const confirmPassword = (password = OLD) =>
      fetch('/enrol', { method: 'POST', body: new URLSearchParams({ password }) });
    return { fetch, at, logInByPassword, confirmPassword };
  }
  const site = { url, server, rows, users, sent, codes, notices, routes, browser };
  site.tamper = forwardTo(server);
  return site;
}

/** Copies the example's sources into a project that has this package, and only what the example names. */
function copyOfExample() {
  const project = temporaryFolder();
  const copy = join(project, 'from-passwords');
  const filter = (path) => !/(\.mjs|from-passwords.node_modules)$/.test(path);
  cpSync(join(root, 'examples/from-passwords'), copy, { recursive: true, filter });
  function link(target, path) {
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path);
  }
  link(root, join(project, 'node_modules/passport-arcotid'));
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(copy, 'package.json')));
  for (const name of [...Object.keys({ ...dependencies, ...devDependencies }), '.bin/tsc']) {
    link(join(root, 'node_modules', name), join(copy, 'node_modules', name));
  }
  return copy;
}

describeInChromium('a copy of the application that moves from passwords', (openPage) => {
  it('starts with npm start, and lets in both customers that it prints', async () => {
    const { child, match, output } = await startProgram('npm', ['start'], /Open (\S+)\n/, {
      cwd: copyOfExample(),
      env: { PORT: '0', npm_config_update_notifier: 'false' },
      detached: true,
    });
    // npm does not pass a signal on to the server, so its whole group is ended.
    afterTest(() => process.kill(-child.pid, 'SIGKILL'));
    const [oldPassword, arcotIDPassword] = output().match(/(?<=password is ")[^"]+/g);

    const anne = await customer(await openPage(), `${match[1]}/statements/1`);
    await anne.submit({ 'User name': 'anne' });
    await anne.submit({ Password: oldPassword });
    await anne.submit({ 'Current password': oldPassword });
    await anne.submit({ ...twice(NEW), 'Answer 1': 'rex', 'Answer 2': 'oslo' });
    await anne.sees('heading', 'Statement 1');
    await anne.submit({ Password: NEW });
    await anne.sees('status', 'It has been sent');

    const bert = await customer(await openPage(), match[1]);
    await bert.submit({ 'User name': 'bert' });
    await bert.focused(bert.field('Password'));
    await bert.submit({ Password: arcotIDPassword });
    await bert.press('Send me a code instead');
    await bert.field('Code').waitFor();
    await bert.submit({ Code: /Code for bert: (\d+)/.exec(output())[1] });
    await bert.sees('heading', 'Hello, bert');
  });
});

describeInChromium('a customer who moves from her password', (openPage) => {
  it('enrols, keeps a deep link through both logins, and confirms an action', async () => {
    const { url, sent, browser } = await start();
    const elsewhere = browser();
    await elsewhere.logInByPassword();
    const anne = await customer(await openPage(), `${url}/?from=mail`);
    await anne.submit({ 'User name': 'anne' });
    await anne.submit({ Password: OLD });
    await anne.sees('heading', 'Hello, anne');
    assert.equal(anne.page.url(), `${url}/?from=mail`);
    await anne.page.getByRole('link').click();
    await anne.submit({ 'Current password': OLD });
    await anne.submit({ ...twice(NEW), 'Answer 1': 'rex', 'Answer 2': 'oslo' });
    await anne.page.getByRole('button', { name: 'Log out' }).click();
    await anne.sees('heading', 'Log in');
    assert.equal((await elsewhere.fetch('/')).status, 302);
    assert.equal((await browser().logInByPassword()).status, 401);

    await anne.page.goto(`${url}/statements/7`);
    await anne.submit({ 'User name': 'anne' });
    await anne.focused(anne.field('Password'));
    await anne.submit({ Password: NEW });
    await anne.sees('heading', 'Statement 7');
    await anne.submit({ Password: NEW });
    await anne.sees('status', 'It has been sent');
    assert.deepEqual(sent, [['anne', '7']]);
  });

  it('goes Back after the old login, and gets from a deep link through the enrolment', async () => {
    const { url } = await start();
    const anne = await customer(await openPage(), `${url}/statements/7`);
    await anne.submit({ 'User name': 'anne' });
    await anne.submit({ Password: 'wrong' });
    await anne.sees('alert', 'could not log you in');
    await anne.submit({ Password: OLD });
    await anne.sees('heading', 'Confirm that it is you');
    for (const step of ['goBack', 'goBack']) {
      await anne.page[step]();
      await anne.sees('heading', 'Log in');
    }
    await anne.page.goto(`${url}/statements/7`);
    await anne.submit({ 'Current password': OLD });
    await anne.submit({ ...twice(NEW), 'Answer 1': 'rex', 'Answer 2': 'oslo' });
    await anne.sees('heading', 'Statement 7');
  });

  it('is asked for her old password again, which whoever has only her session cannot give', async () => {
    const { url, server, rows } = await start();
    const anne = await customer(await openPage(), url);
    await anne.submit({ 'User name': 'anne' });
    await anne.submit({ Password: OLD });
    await anne.sees('heading', 'Hello, anne');
    const thief = await customer(await openPage());
    await thief.page.context().addCookies(await anne.page.context().cookies());
    await thief.page.goto(`${url}/enrol`);
    await thief.submit({ 'Current password': 'a guess' });
    await thief.sees('alert', 'not your current password');
    assert.deepEqual(await thief.violations(), []);
    const direct = await thief.page.request.post(`${url}/enrol/0`, { data: { password: NEW } });
    assert.deepEqual([direct.status(), server.calls.CreateCredential], [401, 0]);

    await anne.page.goto(`${url}/enrol`);
    await anne.submit({ 'Current password': OLD });
    await anne.submit({ ...twice(NEW), 'Answer 1': 'rex', 'Answer 2': 'oslo' });
    await anne.sees('heading', 'Hello, anne');
    assert.equal(rows[0].arcotIDName, 'Anne');
  });

  it('is led on from a form that is older than her move, and from a move that was cut off', async () => {
    const { url, rows } = await start({ password: NEW, questions: { 'Pet?': 'rex' } });
    const [anne, oldTab] = [
      await customer(await openPage(), url),
      await customer(await openPage(), url),
    ];
    for (const tab of [anne, oldTab]) await tab.submit({ 'User name': 'anne' });
    await anne.submit({ Password: OLD });
    await anne.page.getByRole('link', { name: 'Create' }).click();
    await anne.sees('paragraph', 'To finish, log in');
    for (const tab of [anne, oldTab]) {
      if (tab === oldTab) {
        await oldTab.submit({ Password: OLD });
        await oldTab.sees('paragraph', 'You now have an ArcotID');
      }
      await tab.focused(tab.field('Password'));
      await tab.submit({ Password: NEW });
      await tab.submit({ 'Pet?': 'rex' });
      await tab.sees('heading', 'Hello, anne');
    }
    assert.equal(rows[0].arcotIDName, 'Anne');
  });

  async function toEnrolment(url) {
    const anne = await customer(await openPage(), `${url}/enrol`);
    await anne.submit({ 'User name': 'anne' });
    await anne.submit({ Password: OLD });
    await anne.submit({ 'Current password': OLD });
    await anne.field('Answer 1').waitFor();
    return anne;
  }
  const ENROLMENT = { ...twice(NEW), 'Answer 1': 'rex', 'Answer 2': 'oslo' };

  it('is told which password each form takes, if the login after her enrolment fails', async () => {
    const { url, server, rows } = await start();
    const anne = await toEnrolment(url);
    server.misbehave({ operation: 'GetArcotIDChallenge', fault: { responseCode: 1000 } });
    await anne.submit(ENROLMENT);
    await anne.sees('alert', 'could not log you in');
    assert.doesNotMatch(await anne.page.innerText('main'), /new password/);
    await anne.press('Continue');
    await anne.submit({ 'User name': 'anne' });
    await anne.sees('paragraph', 'use your old password here');
    await anne.submit({ Password: OLD });
    await anne.sees('paragraph', 'To finish, log in with the password that you chose');
    await anne.focused(anne.field('Password'));
    await anne.submit({ Password: NEW });
    await anne.sees('heading', 'Hello, anne');
    assert.equal(rows[0].arcotIDName, 'Anne');
  });

  for (const place of ['tab', 'browser']) {
    it(`is not promised her old password in a second ${place}, once she has moved`, async () => {
      const { url } = await start();
      const anne = await toEnrolment(url);
      const second =
        place === 'tab'
          ? await customer(await anne.page.context().newPage(), `${url}/enrol`)
          : await toEnrolment(url);
      await second.field('Answer 1').waitFor();
      await anne.submit(ENROLMENT);
      await anne.sees('heading', 'Hello, anne');
      await second.submit(ENROLMENT);
      await second.sees('alert', /./);
      assert.match(await second.page.getByRole('alert').innerText(), /^This page has expired/);
    });
  }

  it('is not promised her old password if a first tab overtakes the enrolment of a second', async () => {
    const site = await start();
    const anne = await toEnrolment(site.url);
    const second = await customer(await anne.page.context().newPage(), `${site.url}/enrol`);
    await second.field('Answer 1').waitFor();
    const forward = site.tamper;
    const release = await new Promise((arrived, failed) => {
      site.tamper = async (call) => {
        site.tamper = forward;
        await new Promise(arrived);
        return forward(call);
      };
      second.submit(ENROLMENT).catch(failed);
    });
    await anne.submit(ENROLMENT);
    await anne.sees('heading', 'Hello, anne');
    release();
    await second.sees('alert', /./);
    assert.equal((await site.browser().logInByPassword()).status, 401);
    assert.match(
      await second.page.getByRole('alert').innerText(),
      /Until you have logged in with an ArcotID, your old password still works/,
    );
  });

  it('comes back to her code after a reload, and no other customer does', async () => {
    const { url, rows, codes } = await start({ password: NEW, questions: { 'Pet?': 'rex' } });
    [rows[0].arcotIDName, rows[1].arcotIDName] = ['Anne', 'Bert'];
    const tab = await customer(await openPage(), url);
    await tab.submit({ 'User name': 'anne' });
    await tab.focused(tab.field('Password'));
    await tab.submit({ Password: NEW });
    await tab.press('Send me a code instead');
    await tab.field('Code').waitFor();
    await tab.page.reload();
    await tab.submit({ 'User name': 'bert' });
    await tab.focused(tab.field('Password'));
    await tab.page.waitForLoadState('networkidle');
    assert.equal(await tab.field('User name').inputValue(), 'bert');
    await tab.page.reload();
    await tab.submit({ 'User name': 'anne' });
    await tab.submit({ Code: codes[0] });
    await tab.submit({ Password: NEW });
    await tab.sees('heading', 'Hello, anne');
  });

  it('whom AuthMinder lacks, reads that her old password still works', async () => {
    const bert = await customer(await openPage(), `${(await start()).url}/enrol`);
    await bert.submit({ 'User name': 'bert' });
    await bert.submit({ Password: OLD });
    await bert.submit({ 'Current password': OLD });
    await bert.submit({ ...twice(NEW), 'Answer 1': 'rex', 'Answer 2': 'oslo' });
    await bert.sees('alert', 'your old password still works');
  });

  it('reads why a frozen account cannot log in', async () => {
    const { url, rows } = await start({ password: NEW, questions: { 'Pet?': 'rex' } });
    rows[0].arcotIDName = 'Anne';
    const anne = await customer(await openPage(), url);
    await anne.submit({ 'User name': 'anne' });
    await anne.submit({ Password: 'wrong' });
    await anne.submit({ 'Pet?': 'rex' });
    await anne.sees('alert', 'could not log you in');
    await anne.page.goto(url);
    await anne.submit({ 'User name': 'anne' });
    await anne.sees('alert', 'Your last try here was refused');
    rows[0].isFrozen = true;
    await anne.submit({ Password: NEW });
    await anne.sees('alert', 'Your account is frozen.');
  });
});

describe('the application that moves from passwords', () => {
  async function move({ at, confirmPassword }) {
    await confirmPassword();
    const qna = ({ questions }) => [{ question: questions[0], answer: 'rex' }];
    await entry.enrol(at('/enrol/0', { password: NEW, qna }));
    await entry.login(at('/login/arcotid', { password: NEW }));
  }

  for (const how of ['meets an outage in AuthMinder', 'is dropped after it is carried out']) {
    it(`leaves the old password in force if any call of the move ${how}`, async () => {
      for (let brokenAt = 0, isComplete = false; !isComplete; brokenAt++) {
        const site = await start();
        const [anne, forward] = [site.browser(), site.tamper];
        await anne.logInByPassword();
        let count = 0;
        site.tamper = (call, res) => {
          const pass = () => forward(call);
          const fault = (fault) => (site.server.misbehave({ fault }), pass());
          // A fetch that is dropped is sent again, so every call from here on is broken.
          if (count++ < brokenAt) return pass();
          return WAYS[how].reply({ pass, fault, drop: () => void res.destroy() });
        };
        isComplete = await move(anne).then(
          () => true,
          () => false,
        );
        site.tamper = forward;
        assert.equal((await site.browser().logInByPassword()).status, isComplete ? 401 : 302);
        assert.equal(isComplete, brokenAt === 7);
        if (isComplete) break;

        // The page for enrolment then leads on from wherever she has got to.
        await anne.logInByPassword();
        await anne.confirmPassword();
        const page = await (await anne.fetch('/enrol')).text();
        if (page.includes('<arcotid-enrol')) await move(anne);
        else {
          await entry.download(anne.at('/device', { answers }));
          await entry.login(anne.at('/login/arcotid', { password: NEW }));
        }
        assert.equal(site.rows[0].arcotIDName, 'Anne');
      }
    });
  }

  it('leaves both logins working if the users table fails at the last step', async () => {
    const { users, browser } = await start();
    const [anne, { retirePassword }] = [browser(), users];
    await anne.logInByPassword();
    users.retirePassword = () => Promise.reject(new Error('The database is down'));
    await assert.rejects(move(anne), { status: 500 });
    assert.equal((await browser().logInByPassword()).status, 302);
    users.retirePassword = retirePassword;
    await entry.login(anne.at('/login/arcotid', { password: NEW }));
  });

  it('ends the sessions of both logins at a recovery, checks its password, and tells her', async () => {
    const { browser, codes, notices } = await start({
      password: NEW,
      questions: { 'Pet?': 'rex' },
    });
    const [thief, anne] = [browser(), browser()];
    async function recover(password) {
      await entry.recover(anne.at('/recover', { otp: codes.at(-1), answers, password }));
    }
    await thief.logInByPassword();
    await entry.requestOtp(anne.at('/recover'));
    await assert.rejects(recover('too short'), { message: /at least 10/ });
    assert.equal((await thief.fetch('/')).status, 200);
    await recover('a third password');
    assert.deepEqual([(await thief.fetch('/')).status, notices], [302, ['recover']]);

    await entry.login(anne.at('/login/arcotid', { password: 'a third password' }));
    assert.equal((await anne.fetch('/')).status, 200);
    movableClock()(30_001);
    await entry.requestOtp(thief.at('/recover'));
    await entry.recover(thief.at('/recover', { otp: codes.at(-1), answers, password: NEW }));
    assert.equal((await anne.fetch('/')).status, 302);
  });

  it('ends a session of the old password when the help desk bars its customer', async () => {
    const { browser, routes } = await start();
    const anne = browser();
    await anne.logInByPassword();
    assert.equal((await anne.fetch('/')).status, 200);
    await helpDesk({ strategy: routes.strategy }).bar({ userName: 'Anne', orgName: 'ACME' });
    assert.equal((await anne.fetch('/')).status, 302);
  });

  it("logs out while the users table is down, and sets no cookie for a visitor's GET", async () => {
    const { browser, users } = await start();
    const [anne, { byId }] = [browser(), users];
    for (const path of ['/', '/login', '/enrol']) await anne.fetch(path);
    assert.equal(anne.fetch.cookie(), '');
    await anne.logInByPassword();
    users.byId = () => Promise.reject(new Error('The database is down'));
    await anne.fetch('/logout', { method: 'POST' });
    users.byId = byId;
    assert.equal((await anne.fetch('/')).status, 302);
  });

  it('enrols nobody from a stolen session, before or after she gives her old password again', async () => {
    const { url, browser, server, rows } = await start();
    const anne = browser();
    await anne.logInByPassword();
    const headers = { Cookie: anne.fetch.cookie(), 'Content-Type': 'application/json' };
    const asThief = async (path, body) =>
      (await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body) })).status;
    assert.equal(await asThief('/enrol/0', { password: NEW }), 401);
    for (const guess of [{}, { password: 'a guess' }]) {
      assert.equal(await asThief('/enrol', guess), 401);
      assert.equal(await asThief('/enrol/0', { password: NEW }), 401);
    }
    await anne.confirmPassword();
    assert.equal(await asThief('/enrol/0', { password: NEW }), 403);
    assert.equal(server.calls.CreateCredential, 0);

    await move(anne);
    assert.equal(rows[0].arcotIDName, 'Anne');
  });

  it('asks for the old password once more after ten minutes', async () => {
    const { browser, server } = await start();
    const [anne, advance] = [browser(), movableClock()];
    const page = async () => (await anne.fetch('/enrol')).text();
    await anne.logInByPassword();
    await anne.confirmPassword();
    advance(9 * 60_000);
    assert.match(await page(), /<arcotid-enrol/);
    advance(60_001);
    await assert.rejects(entry.enrol(anne.at('/enrol/0', { password: NEW })), { code: 'rejected' });
    assert.equal(server.calls.CreateCredential, 0);
    assert.match(await page(), /Current password/);
  });

  it('leads on from the form for the old password if her session has ended', async () => {
    const reply = await (await start()).browser().confirmPassword();
    assert.equal(reply.headers.get('Location'), '/enrol?next=%2F');
  });

  it("enrols nobody from a form that was another customer's", async () => {
    const { browser, server } = await start();
    const shared = browser();
    await shared.logInByPassword();
    await shared.confirmPassword();
    const [, url] = /<arcotid-enrol url="(.+?)"/.exec(await (await shared.fetch('/enrol')).text());
    await shared.logInByPassword('bert');
    await shared.confirmPassword();
    await assert.rejects(entry.enrol(shared.at(url, { password: NEW })), { code: 'rejected' });
    assert.equal(server.calls.CreateCredential, 0);
  });

  it('enrols a customer although AuthMinder refuses to fetch credentials that she lacks', async () => {
    const { browser, server, rows } = await start();
    const anne = browser();
    await anne.logInByPassword();
    await anne.confirmPassword();
    server.misbehave({ operation: 'FetchCredential', fault: { responseCode: 5800 } });
    assert.match(await (await anne.fetch('/enrol')).text(), /<arcotid-enrol/);
    await move(anne);
    assert.equal(rows[0].arcotIDName, 'Anne');
  });

  it("gives a frozen customer no ArcotID, and takes no namesake's", async () => {
    const { rows, browser, server } = await start({ password: NEW, questions: { 'Pet?': 'rex' } });
    const { at } = browser();
    at('').client.ImportArcotID(server.arcotID({ userName: 'Anne', orgName: 'DEFAULTORG' }), 'HD');
    const asNamesake = { password: NEW, orgName: 'DEFAULTORG' };
    await assert.rejects(entry.login(at('/login/arcotid', asNamesake)), { code: 'rejected' });
    assert.equal(rows[0].arcotIDName, null);
    await entry.download(at('/device', { answers }));
    rows[0].isFrozen = true;
    await assert.rejects(entry.download(at('/device', { answers })), { code: 'rejected' });
  });

  it('follows a deep link only within the site', async () => {
    const { browser } = await start();
    for (const next of ['//other.test', '/\\other.test', '/\t/other.test', 'https://other.test']) {
      const reply = await browser().logInByPassword('anne', `?next=${encodeURIComponent(next)}`);
      assert.equal(reply.headers.get('Location'), '/');
    }
  });
});
