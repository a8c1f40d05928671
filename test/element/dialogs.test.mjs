// What is typed or under way belongs to the action that is shown.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeWithEachClient } from '../support/clients.mjs';
import { until } from '../support/events.mjs';
import { root } from '../support/process.mjs';
import { long } from '../support/sample.mjs';
import { HEAD } from './site.mjs';
import { libraries, link } from './styles.mjs';
import { holding, isFinal, PET, startTag } from './tags.mjs';

const recipe = (name) => readFileSync(join(root, 'examples/recipes', name), 'utf8');
const onBox = (work) => (page) => page.locator('#box').evaluate(work);
const escape = (page) => page.keyboard.press('Escape');
const showModal = onBox((box) => {
  globalThis.bootstrap.Modal.getOrCreateInstance(box).show();
  return new Promise((resolve) => box.addEventListener('shown.bs.modal', () => resolve()));
});

const BOXES = {
  'a <dialog>': {
    wrap: (element) => `<dialog id="box">${element}</dialog>`,
    show: onBox((box) => box.showModal()),
    hide: escape,
  },
  'a Bootstrap modal': {
    head: `${HEAD}${link('bootstrap')}<script src="/bootstrap.js"></script>`,
    wrap: (element) =>
      `<div id="box" class="modal fade" tabindex="-1"><div class="modal-dialog"><div class="modal-content">${element}</div></div></div>`,
    show: showModal,
    hide: escape,
    hidden: (page) => page.locator('.modal-backdrop').waitFor({ state: 'detached' }),
  },
  'a Bootstrap offcanvas': {
    head: `${HEAD}${link('bootstrap')}<script src="/bootstrap.js"></script>`,
    wrap: (element) =>
      `<div id="box" class="offcanvas offcanvas-end" tabindex="-1">${element}</div>`,
    show: onBox((box) => {
      globalThis.bootstrap.Offcanvas.getOrCreateInstance(box).show();
      return new Promise((resolve) => box.addEventListener('shown.bs.offcanvas', () => resolve()));
    }),
    hide: escape,
    hidden: (page) => page.locator('.offcanvas-backdrop').waitFor({ state: 'detached' }),
  },
  'a box with visibility: hidden': {
    wrap: (element) => `<div id="box">${element}</div>`,
    show: onBox((box) => (box.style.visibility = '')),
    hide: onBox((box) => (box.style.visibility = 'hidden')),
  },
  'a <details>': {
    wrap: (element) => `<details id="box">${element}</details>`,
    show: onBox((box) => (box.open = true)),
    hide: onBox((box) => (box.open = false)),
  },
};

describeWithEachClient('an element that is hidden,', (openPage, scripts) => {
  async function start(tag, { show, wrap, head }, hold) {
    const policy = "default-src 'self'; img-src 'self' data:";
    const site = await startTag(tag, openPage, scripts, {
      wrap,
      head,
      policy,
      before: [libraries, hold],
    });
    await site.page.waitForLoadState();
    await show(site.page);
    return site;
  }

  for (const tag of ['arcotid-confirm', 'arcotid-password']) {
    for (const [name, box] of Object.entries(BOXES)) {
      long(it, tag !== 'arcotid-confirm' || name !== 'a <dialog>')(
        `as <${tag}> in ${name}, empties its fields and drops what it has not sent`,
        async () => {
          const hold = holding(({ method, body }) => method === 'POST' && !isFinal(body));
          const { page, ...site } = await start(tag, box, hold);
          await site.fill();
          await box.hide(page);
          await until(async () => (await site.passwords()) === '');
          await box.hidden?.(page);

          await box.show(page);
          await site.complete();
          await hold.arrived();
          await box.hide(page);
          hold.release();
          await site.idle();
          await box.hidden?.(page);
          await sleep(200);
          assert.deepEqual([site.logins(), await site.passwords()], [0, '']);

          await box.show(page);
          assert.equal(await page.getByRole('alert').innerText(), '');
          await site.complete();
          await hold.arrived();
          hold.release();
          await site.hasLeft();
        },
      );
    }

    it(`as <${tag}>, finishes what it has sent`, async () => {
      const hold = holding(({ body }) => isFinal(body));
      const site = await start(tag, BOXES['a <dialog>'], hold);
      await site.complete();
      await hold.arrived();
      await escape(site.page);
      await until(async () => (await site.passwords()) === '');
      hold.release();
      await site.hasLeft();
    });
  }

  it('as <arcotid-enrol>, has its questions ready when its dialog opens', async () => {
    const site = await start(
      'arcotid-enrol',
      BOXES['a <dialog>'],
      holding(() => false),
    );
    await site.complete();
    await site.hasLeft();
  });

  it('as <arcotid-login>, forgets the password with which it would go on after a set-up', async () => {
    const { wrap, show } = BOXES['a <dialog>'];
    const site = await startTag('arcotid-login', openPage, scripts, { wrap, storage: null });
    await show(site.page);
    await site.complete();
    await site.field(PET).fill('r');
    await site.page.locator('#box').evaluate((box) => (box.close(), box.showModal()));
    await until(async () => (await site.field(PET).inputValue()) === '');
    await site.submit({ [PET]: 'rex' });
    await site.sees('status', 'enter your password');
  });

  it('is not one whose form has no box of its own, or that will fade out much later', async () => {
    const site = await startTag('arcotid-confirm', openPage, scripts);
    await site.element.locator('form').evaluate((form) => (form.style.display = 'contents'));
    await site.element.evaluate(
      (node) => void node.animate({ opacity: 0 }, { delay: 1e6, duration: 1 }),
    );
    await site.complete();
    await site.hasLeft();
  });
});

describeWithEachClient(
  "the manual's dialog, with one tag for two payments,",
  (openPage, scripts) => {
    async function start(hold = holding(() => false)) {
      const paid = [];
      function toStepUp(req, res, next) {
        const [, id] = /^\/payments\/(\d+)\/confirm$/.exec(req.url) ?? [];
        if (id) Object.assign(req, { url: '/confirm', id });
        next();
      }
      const site = await startTag('arcotid-confirm', openPage, scripts, {
        markup: ({ userName }) => recipe('dialog.html').replace('alice', userName),
        script: recipe('dialog.mjs'),
        before: [hold, toStepUp],
        onConfirm: (req, res) => res.json(paid.push(req.id)),
      });
      await site.page.waitForLoadState();
      const open = (payee) => site.page.getByRole('button', { name: payee }).click();
      async function pay() {
        await site.fill();
        await site.mainButton.click();
      }
      const status = () => site.page.getByRole('status').innerText();
      return { ...site, paid, open, pay, status };
    }

    it('pays only the one that is shown', async () => {
      const { page, paid, open, pay, ...site } = await start();
      await open('Bookshop');
      await site.fill();
      await escape(page);
      await open('Water');
      await site.focused(site.field('Password'));
      assert.equal(await site.passwords(), '');
      await pay();
      await page.waitForURL('**/payments');
      assert.deepEqual(paid, ['42']);
    });

    it('starts afresh when `url` or `user-name` changes, and not when it is set again', async () => {
      const { page, element, paid, open, pay, ...site } = await start();
      await page.evaluate(() =>
        addEventListener('arcotid-confirm', (event) => event.preventDefault()),
      );
      await open('Bookshop');
      await pay();
      await site.sees('status', 'You have confirmed it');
      await element.evaluate((node) => (node.url = '/payments/42/confirm'));
      assert.equal(await site.status(), '');
      await site.fill();
      await element.evaluate((node) => Object.assign(node, { url: node.url, csrfToken: 'new' }));
      assert.equal(await site.passwords(), site.user.password);
      await element.evaluate((node) =>
        Object.assign(node, { userName: undefined }, { userName: 'bob' }),
      );
      assert.deepEqual([await site.passwords(), paid], ['', ['41']]);
    });

    for (const fate of ['arrives', 'is lost']) {
      it(`loads the list of payments if it is closed before a reply that ${fate}`, async () => {
        const hold = holding(({ body }) => isFinal(body));
        const lose = (req, res, next) => {
          if (isFinal(req.body)) res.json = () => res.status(502).end();
          next();
        };
        const { page, paid, open, pay } = await start(fate === 'arrives' ? hold : [hold, lose]);
        page.on('dialog', () => assert.fail('The browser asked before leaving.'));
        await open('Bookshop');
        await pay();
        await hold.arrived();
        await page.getByRole('button', { name: 'Close' }).click();
        await sleep(300);
        assert.doesNotMatch(page.url(), /payments/);
        hold.release();
        await page.waitForURL('**/payments');
        assert.deepEqual(paid, ['41']);
      });
    }

    it('does not take the late reply for one payment as that for the next', async () => {
      const hold = holding(({ body, url }) => isFinal(body) && url.includes('41'));
      const { page, paid, open, pay, ...site } = await start(hold);
      await open('Bookshop');
      await pay();
      await hold.arrived();
      await escape(page);
      await open('Water');
      await Promise.all([page.waitForResponse('**/41/confirm'), hold.release()]);
      await sleep(200);
      assert.deepEqual([await site.status(), page.url()], ['', `${site.url}/`]);
      await pay();
      await page.waitForURL('**/payments');
      assert.deepEqual(paid, ['41', '42']);
    });
  },
);
