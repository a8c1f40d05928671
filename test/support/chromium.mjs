import { chromium } from 'playwright-core';
import { closing } from './cleanup.mjs';
import { describeNeeding, NEEDS } from './needs.mjs';

export const executablePath = NEEDS.chromium.path;

/** No page can reach beyond loopback, whatever script it runs. Names under .test and .localhost lead there too. */
export const ARGS = [
  '--disable-quic',
  '--disable-gpu',
  '--disable-software-rasterizer',
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

/** `describe`, with a function that opens a page on a new, phone-sized device. */
export function describeInChromium(title, tests) {
  describeNeeding([NEEDS.chromium], title, () => {
    let browser;
    before(async () => (browser = await chromium.launch({ executablePath, args: ARGS })));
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
