// With SCREENSHOTS naming a folder, each step's picture is saved there.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { arcotClientScript } from 'passport-arcotid/testing';
import { describeInChromium } from '../support/chromium.mjs';
import { itNeeding, NEEDS } from '../support/needs.mjs';
import { long } from '../support/sample.mjs';
import { HEAD } from './site.mjs';
import { libraries, link, stylesOf } from './styles.mjs';
import { PET, startTag, TAGS } from './tags.mjs';

/** Bootstrap draws some controls with data: images. */
const policy = "default-src 'self'; img-src 'self' data:";

/** Takes each tag through its steps, and calls `look` at each. */
const WALKS = {
  async 'arcotid-login'(site, look) {
    await look('login');
    for (const text of ['could not log you in', 'did not work either']) {
      await site.submit({ 'User name': site.user.userName, Password: 'wrong' });
      await site.sees('alert', text);
    }
    await look('stale');
    await site.press('Set up this device again');
    await site.field(PET).waitFor();
    await look('questions');
    await site.press('Send me a code instead');
    await site.field('Code').fill('123 45');
    await look('code');
    await site.press('Back');
    await site.press('Forgot your password?');
    await look('who');
    await site.press('Continue');
    await site.field('Code').waitFor();
    await look('recover');
  },
  'arcotid-enrol': (site, look) => look('enrol'),
  'arcotid-password': (site, look) => look('password'),
  async 'arcotid-confirm'(site, look) {
    await site.submit({ Password: 'wrong' });
    await site.sees('alert', 'refused');
    await look('confirm');
  },
};

/** Adds a stylesheet before or after ours, and gives the function that removes it. */
async function addSheet(page, name, where) {
  const sheet = await page.evaluateHandle(
    ([href, where]) =>
      new Promise((loaded) => {
        const link = Object.assign(document.createElement('link'), { rel: 'stylesheet', href });
        link.onload = () => loaded(link);
        document.head[where](link);
      }),
    [`/${name}.css`, where],
  );
  return () => sheet.evaluate((node) => node.remove());
}

for (const tag of Object.keys(TAGS)) {
  long(describeInChromium, tag !== 'arcotid-password')(`the looks of <${tag}>`, (openPage) => {
    async function start(options) {
      const before = [libraries, ...(options?.before ?? [])];
      const site = await startTag(tag, openPage, [arcotClientScript()], {
        policy,
        ...options,
        before,
      });
      await site.mainButton.waitFor();
      return site;
    }

    itNeeding(
      [NEEDS.tools],
      'are the same at each step under Bootstrap and Tailwind, linked before or after',
      async () => {
        const site = await start();
        await WALKS[tag](site, async (step) => {
          await site.idle();
          const alone = await site.element.evaluate(stylesOf);
          for (const name of ['bootstrap', 'tailwind']) {
            for (const where of ['prepend', 'append']) {
              const remove = await addSheet(site.page, name, where);
              assert.deepEqual(await site.element.evaluate(stylesOf), alone, `${step}, ${name}`);
              await remove();
            }
          }
        });
      },
    );

    for (const [colorScheme, width, root] of [
      ['light', 188, ''],
      ['dark', 375, 'dir="rtl"'],
    ]) {
      it(`pass axe, and break no word, at ${width} pixels in the ${colorScheme} ${root}`, async () => {
        const site = await start({
          root,
          device: { colorScheme, viewport: { width, height: 700 } },
        });
        await WALKS[tag](site, async (step) => {
          assert.deepEqual(await site.violations(), [], step);
          const tooNarrow = await site.page.$$eval('label', (labels) =>
            labels.filter((label) => label.offsetHeight > 75).map((label) => label.textContent),
          );
          assert.deepEqual(tooNarrow, [], step);
          if (step !== 'code') return;
          assert.equal(
            await site.field('Code').evaluate((node) => getComputedStyle(node).direction),
            'ltr',
          );
        });
      });
    }

    it("follow the page's colour scheme, its variables, its own rules, and `hidden`", async () => {
      const own = (req, res, next) =>
        req.path === '/own.css'
          ? res
              .type('css')
              .send(
                ':root { --arcotid-accent: rgb(1, 2, 3) } .arcotid-primary { border-radius: 1px }',
              )
          : next();
      const { element, mainButton } = await start({
        root: 'class="light"',
        head: link('own') + HEAD,
        before: [own],
        device: { colorScheme: 'dark' },
      });
      const style = (part, name) => part.evaluate((node, key) => getComputedStyle(node)[key], name);
      assert.equal(await style(element, 'backgroundColor'), 'rgb(255, 255, 255)');
      assert.equal(await style(mainButton, 'backgroundColor'), 'rgb(1, 2, 3)');
      assert.equal(await style(mainButton, 'borderRadius'), '1px');
      await element.evaluate((node) => (node.hidden = true));
      assert.equal(await element.isVisible(), false);
    });

    it("take the page's variables into a shadow root", async () => {
      const { element, mainButton } = await start();
      await element.evaluate(async (node) => {
        document.documentElement.style.setProperty('--arcotid-accent', 'rgb(1, 2, 3)');
        const shadow = document.body
          .appendChild(document.createElement('div'))
          .attachShadow({ mode: 'open' });
        const sheet = document.querySelector('link');
        await new Promise((loaded) =>
          shadow.append(Object.assign(sheet, { onload: loaded }), node),
        );
      });
      const fill = await mainButton.evaluate((node) => getComputedStyle(node).backgroundColor);
      assert.equal(fill, 'rgb(1, 2, 3)');
    });

    if (!process.env.SCREENSHOTS) return;
    for (const sheet of ['alone', 'bootstrap', 'tailwind']) {
      it(`are saved as pictures, ${sheet}`, async () => {
        const site = await start({ head: HEAD + (sheet === 'alone' ? '' : link(sheet)) });
        const { page } = site;
        await WALKS[tag](site, async (step) => {
          await site.idle();
          for (const colorScheme of ['light', 'dark']) {
            for (const [width, dir] of [188, 375, 1280]
              .map((w) => [w, 'ltr'])
              .concat([[375, 'rtl']])) {
              await page.emulateMedia({ colorScheme });
              await page.setViewportSize({ width, height: 500 });
              await page.evaluate((value) => (document.dir = value), dir);
              const name = `${sheet}-${colorScheme}-${width}-${dir}-${step}.png`;
              const path = join(process.env.SCREENSHOTS, name);
              assert.ok((await page.screenshot({ path, fullPage: true })).length > 0);
            }
          }
        });
      });
    }
  });
}
