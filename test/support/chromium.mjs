import { chromium } from 'playwright-core';
import { afterRun, closing } from './cleanup.mjs';
import { describeNeeding, NEEDS } from './needs.mjs';

export const executablePath = NEEDS.chromium.path;

/** No page can reach beyond loopback, whatever script it runs. Names under .test and .localhost lead there too. */
export const ARGS = [
  '--disable-quic',
  '--disable-gpu',
  '--disable-software-rasterizer',
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

let launched;

/** A context isolates a test as well as a browser would, so each process launches only one. */
function sharedBrowser() {
  if (!launched) {
    launched = chromium.launch({ executablePath, args: ARGS });
    afterRun(async () => (await launched.catch(() => {}))?.close());
  }
  return launched;
}

/** `describe`, with a function that opens a page on a new, phone-sized device. */
export function describeInChromium(title, tests) {
  describeNeeding([NEEDS.chromium], title, () => {
    tests(async (options) => {
      const browser = await sharedBrowser();
      const context = closing(
        await browser.newContext({ viewport: { width: 390, height: 780 }, ...options }),
      );
      context.setDefaultTimeout(10_000);
      return context.newPage();
    });
  });
}
