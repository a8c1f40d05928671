import assert from 'node:assert/strict';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import express from 'express';
import { Passport } from 'passport';
import { browserFiles } from 'passport-arcotid';
import { addClassicForm } from '../../examples/recipes/classic-form.mjs';
import { clientOf } from '../element/site.mjs';
import { serve, sessions, verifications } from '../support/app.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { movableClock } from '../support/clock.mjs';
import { root } from '../support/process.mjs';
import { developmentServer } from '../support/servers.mjs';

const alice = { userName: 'alice', password: 'zebra-crossing' };

describeWithEachClient('the recipe for a classic form', (openPage, scripts) => {
  async function start() {
    const server = await developmentServer({ users: [alice] });
    const entryPoints = [join(root, 'examples/recipes/classic-form-page.mts')];
    const [script] = buildSync({
      entryPoints,
      bundle: true,
      format: 'esm',
      write: false,
    }).outputFiles;
    const [app, passport, posted] = [express().set('env', 'test'), new Passport(), []];
    passport.serializeUser((user, done) => done(null, user));
    passport.deserializeUser((user, done) => done(null, user));
    app.use('/arcotid', browserFiles({ client: clientOf(scripts) }));
    app.get('/classic-form-page.mjs', (req, res) => res.type('js').send(script.text));
    app.use(express.urlencoded(), sessions(), passport.session());
    app.post('/classic', (req, res, next) => next(void posted.push(req.body)));
    addClassicForm(app, passport, { endpoint: server.endpoint });
    app.get('/', (req, res) => res.send(`Hello, ${req.user?.userName}`));

    const page = await openPage();
    await page.goto(`${(await serve(app)).url}/classic`);
    await page.evaluate((arcotID) => {
      document.head.append(Object.assign(document.createElement('div'), { id: 'arcot' }));
      const client = Object.assign(new window.ArcotClient(), { prefClientTypes: ['Javascript'] });
      client.write('arcot');
      client.ImportArcotID(arcotID, 'HD', 'alice');
    }, server.arcotID(alice));
    await page.reload();

    async function logIn(userName, password) {
      await page.getByLabel('User name').fill(userName);
      await page.getByLabel('Password').fill(password);
      await page.keyboard.press('Enter');
    }
    async function isRefused(password) {
      await Promise.all([page.waitForEvent('load'), logIn('alice', password)]);
      assert.match(await page.getByRole('alert').innerText(), /could not log you in/);
    }
    return { server, page, posted, logIn, isRefused };
  }

  it('logs in after no ArcotID, an outage, a wrong password and a long wait, and posts no password', async () => {
    const { server, page, posted, logIn, isRefused } = await start();
    await logIn('other', alice.password);
    await page.getByRole('alert').filter({ hasText: 'not been set up' }).waitFor();
    server.misbehave({ fault: { responseCode: 1000 } });
    assert.equal((await page.reload()).status(), 502);
    await page.reload();
    await isRefused('zebra-wrong');
    movableClock()(6 * 60_000);
    await isRefused(alice.password);

    // A second click, while the first is on its way.
    await page.evaluate(() => {
      const form = document.querySelector('form');
      const again = () => {
        form.password.value = 'typed again';
        form.requestSubmit();
      };
      form.addEventListener('submit', () => setTimeout(again, 50), { once: true });
    });
    server.misbehave({ delay: 300 });
    await logIn('alice', alice.password);
    await page.getByText('Hello, alice').waitFor();
    assert.deepEqual(posted.map(Object.keys), Array(3).fill(['signedChallenge']));
    assert.equal(verifications(server), 2);
  });
});
