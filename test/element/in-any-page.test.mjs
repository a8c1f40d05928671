// What holds for every tag in somebody else's page, and on a bad network.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { serve } from '../support/app.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { until } from '../support/events.mjs';
import { long } from '../support/sample.mjs';
import { HEAD } from './site.mjs';
import { libraries } from './styles.mjs';
import { holding, isFinal, startTag, TAGS } from './tags.mjs';

/** htmx and Turbo each add a style element of their own. */
const LAX = "default-src 'self'; style-src 'self' 'unsafe-inline'";

for (const [tag, { url }] of Object.entries(TAGS)) {
  const setsPassword = /enrol|password/.test(tag);

  const describeTag = long(describeWithEachClient, tag !== 'arcotid-login');
  describeTag(`<${tag}>, in any page and`, (openPage, scripts) => {
    const start = (options) => startTag(tag, openPage, scripts, options);

    it('makes one attempt of a double click, shows it on the button, and loads a new page', async () => {
      const hold = holding(({ body }) => isFinal(body));
      const { page, mainButton, ...site } = await start({ before: [hold] });
      await site.fill();
      const marker = () =>
        mainButton.evaluate((node) => getComputedStyle(node, '::before').content);
      assert.equal(await marker(), 'none');
      await mainButton.dblclick({ delay: 30 });
      await hold.arrived();
      await page.keyboard.press('Enter');
      assert.equal(await marker(), '""');
      hold.release();
      await site.hasLeft();
      assert.equal(site.finals(), 1);
      assert.notEqual((await page.goBack())?.url(), `${site.url}/`);
    });

    it('sends only its own requests inside hx-boost', async () => {
      const boosted = [];
      const record = (req, res, next) =>
        next(void (req.get('HX-Request') && boosted.push(req.url)));
      const site = await start({
        policy: LAX,
        before: [libraries, record],
        head: `${HEAD}<script src="/htmx.js"></script>`,
        wrap: (element) => `<main hx-boost="true">${element}</main>`,
      });
      await site.fill();
      await site.page.evaluate(() => globalThis.htmx.process(document.body));
      await site.mainButton.click();
      await site.hasLeft();
      assert.deepEqual([boosted, site.finals()], [[], 1]);
    });

    it("keeps what was typed through Turbo's morph and a move, and has only its own children", async () => {
      const { page, element, ...site } = await start({
        policy: LAX,
        before: [libraries],
        // Defined before the parser reaches the tag.
        head: `<script src="/files/client.js"></script><script src="/turbo.js"></script>
          <script type="module" async src="/files/element.js"></script><script src="/slow.js"></script>`,
        fallback: '<p>Loading…</p>',
        prepare: (page) =>
          page.route('**/slow.js', (route) => sleep(300).then(() => route.fulfill({ body: '' }))),
      });
      await site.fill();
      assert.doesNotMatch(await element.innerText(), /Loading/);
      await element.evaluate((node) => {
        const fromServer = document.createElement('div');
        fromServer.innerHTML = '<p>Loading…</p>';
        globalThis.Turbo.morphChildren(node, fromServer);
        document.body.append(node);
      });
      await site.mainButton.waitFor();
      assert.doesNotMatch(await page.innerText('body'), /Loading/);
      await site.mainButton.click();
      await site.hasLeft();
    });

    it('stops when it is removed, but keeps the ArcotID of a password that was sent', async () => {
      const hold = holding(({ body }) => isFinal(body));
      const attributes = 'login-url="/login"';
      const { page, ...site } = await start({ before: [hold], attributes });
      await site.complete();
      await hold.arrived();
      const stored = () => page.evaluate(() => JSON.stringify(localStorage) + document.cookie);
      const before = await stored();
      await site.element.evaluate((node) => node.remove());
      hold.release();
      if (setsPassword) await until(async () => (await stored()) !== before);
      await sleep(300);
      assert.equal(page.url(), `${site.url}/`);
      assert.ok(site.server.calls.GetArcotIDChallenge <= Number(tag !== 'arcotid-enrol'));
    });

    it('takes the focus only when it is in view', async () => {
      const active = async (wrap) => {
        const { page, mainButton, idle } = await start({ wrap });
        await mainButton.waitFor().then(idle);
        return page.evaluate(() => [document.activeElement.localName, scrollY]);
      };
      assert.deepEqual(await active((element) => element), ['input', 0]);
      assert.deepEqual(await active((element) => '<br>'.repeat(170) + element), ['body', 0]);
    });

    it('gives up after 90 s without an answer, says what it knows, and keeps no password', async () => {
      const hold = holding(({ body }) => isFinal(body));
      const site = await start({ before: [hold], prepare: (page) => page.clock.install() });
      await site.complete();
      await hold.arrived();
      await site.page.clock.fastForward(80_000);
      assert.equal(await site.page.getByRole('alert').innerText(), '');
      await site.page.clock.fastForward(10_000);
      await site.sees(
        'alert',
        tag === 'arcotid-login' ? 'cannot reach' : /could not (confirm|find)/,
      );
      await site.idle();
      assert.equal(await site.passwords(), '');
    });

    it('keeps no password after an outage, nor when `next` is no page', async () => {
      const noPage = express.Router().get('/session', (req, res) => res.sendStatus(204));
      const site = await start({ before: [noPage] });
      site.server.misbehave({ operation: TAGS[tag].final, fault: { responseCode: 1000 } });
      await site.complete();
      await site.sees('alert', 'cannot reach');
      assert.equal(await site.passwords(), '');
      await site.complete();
      await site.sees('status', /logged in|has been set|confirmed/);
      assert.deepEqual([await site.passwords(), site.finals()], ['', 2]);
    });

    it('works with routes on another origin, given `credentials`', async () => {
      const cors = (req, res, next) => {
        res.set({
          'Access-Control-Allow-Origin': req.get('Origin') ?? '*',
          'Access-Control-Allow-Credentials': 'true',
          'Access-Control-Allow-Headers': 'Content-Type',
          'Access-Control-Expose-Headers': 'WWW-Authenticate, Retry-After',
        });
        if (req.method === 'OPTIONS') res.end();
        else next();
      };
      // The page's own origin has the routes too. Another port leads to the same application.
      let application;
      const remember = (req, res, next) => next(void (application = req.app));
      const other = await serve((req, res) => application(req, res));
      const site = await start({
        before: [remember, cors],
        policy: `default-src 'self' ${other.url}`,
        attributes: `credentials="include" ${tag === 'arcotid-login' ? 'login-url' : 'url'}="${other.url}${url}"`,
      });
      const final = site.page.waitForRequest((request) => isFinal(request.postDataJSON()));
      await site.complete();
      await site.hasLeft();
      assert.equal((await final).url(), other.url + url);
    });

    it("shows its form before the vendor's client has loaded, and waits for that to send it", async () => {
      let isSlow = false;
      const hold = holding(({ path }) => isSlow && path === '/files/client.js');
      const site = await start({ before: [hold], prepare: () => (isSlow = true) });
      await site.complete();
      await site.sees('status', 'One moment');
      hold.release();
      await site.hasLeft();
    });

    it('has a property for each attribute, takes texts as JSON, and fires its own event', async () => {
      const tokens = new Set();
      const record = (req, res, next) =>
        next(void (req.method === 'POST' && tokens.add(req.get('X-CSRF-Token'))));
      const titles = ['logInTitle', 'enrolTitle', 'changeTitle', 'confirmTitle'];
      const texts = {
        ...Object.fromEntries(titles.map((name) => [name, 'Hallo'])),
        passwordHint: '<Lang>',
      };
      const { page, element, ...site } = await start({
        before: [record],
        attributes: `texts='${JSON.stringify(texts)}'`,
        script: `document.querySelector('${tag}').csrfToken = 'early';
          addEventListener('${tag}', (event) => {
            event.preventDefault();
            document.title = JSON.stringify(event.detail);
          });`,
      });
      await site.sees('heading', 'Hallo');
      if (setsPassword) await site.sees('paragraph', '<Lang>');
      await site.complete();
      await site.sees('status', /logged in|has been set|confirmed/);
      await site.idle();
      assert.deepEqual([...tokens], ['early']);
      const { userName } = site.user;
      const detail = JSON.parse(await page.title());
      if (setsPassword) assert.deepEqual(detail, { userName, orgName: 'DEFAULTORG' });
      else assert.ok(detail.paid ?? detail.user);
      const reflected = await element.evaluate((node) => {
        Object.assign(node, { orgName: 'ACME', 'csrf-token': 'late', next: undefined });
        return [node.getAttribute('org-name'), node.csrfToken, node.hasAttribute('next')];
      });
      assert.deepEqual(reflected, ['ACME', 'late', false]);
    });
  });
}
