import { chromium } from 'playwright-core';
import { closing } from './cleanup.mjs';
import { describeNeeding, onPath } from './needs.mjs';

const executablePath =
  process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');

/** `describe`, with a function that opens a page on a new, phone-sized device. */
export function describeInChromium(title, tests) {
  describeNeeding({ 'Chromium, on PATH or in CHROMIUM': executablePath }, title, () => {
    let browser;
    before(
      async () => (browser = await chromium.launch({ executablePath, args: ['--disable-quic'] })),
    );
    after(() => browser?.close());

    tests(async (options) => {
      const context = closing(
        await browser.newContext({ viewport: { width: 390, height: 780 }, ...options }),
      );
      context.setDefaultTimeout(10_000);
      return context.newPage();
    });
  });
}
