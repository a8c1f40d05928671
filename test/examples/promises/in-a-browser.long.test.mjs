// Old tabs, and pages of other sites. Chromium sends Sec-Fetch-Site to localhost, but not over plain
// HTTP to any other name, so the names under .test show the check of Origin.
import assert from 'node:assert/strict';
import { customer } from '../../element/site.mjs';
import { twice } from '../../element/tags.mjs';
import { serve } from '../../support/app.mjs';
import { describeInChromium } from '../../support/chromium.mjs';
import { describeWithRedis } from '../../support/redis.mjs';
import { NEW, OLD, startInstances } from './servers.mjs';

const logOut = (page) => page.getByRole('button', { name: 'Log out', exact: true }).click();

describeWithRedis('the example,', () => {
  describeInChromium('in a browser,', (openPage) => {
    async function start(host = '127.0.0.1') {
      const site = await startInstances();
      const url = site.urls[0].replace('127.0.0.1', host);
      const first = await customer(await openPage(), `${url}/login`);
      const newTab = async (address) => customer(await first.page.context().newPage(), address);
      async function logIn(tab, isNewDevice) {
        await tab.submit({ 'User name': 'carol', Password: OLD });
        if (isNewDevice) await tab.submit({ 'Pet?': 'rex' });
        await tab.sees('heading', 'carol');
      }
      async function isLoggedIn() {
        const { page } = await newTab(url);
        return !page.url().endsWith('/login');
      }
      return { ...site, url, first, newTab, logIn, isLoggedIn };
    }

    it('logs in from a page that is older than its session, and out from an older tab', async () => {
      const { url, redis, first, newTab, logIn, isLoggedIn } = await start();
      const [second, third] = [await newTab(`${url}/login`), await newTab(`${url}/login`)];
      await logIn(first, true);
      await redis.flushAll();
      await logIn(second);
      assert.equal(await isLoggedIn(), true);
      await logOut(first.page);
      await first.sees('heading', 'Log in');
      assert.equal(await isLoggedIn(), false);
      await logOut(second.page);
      await second.sees('heading', 'Log in');
      await logIn(third, true);
    });

    it('has a way back from the page for a new password, and says that the change is made', async () => {
      const { url, first, logIn } = await start();
      await logIn(first, true);
      await first.page.goto(`${url}/password`);
      assert.equal(await first.page.locator('a[href="/"]').count(), 1);
      await first.submit({ 'Current password': OLD, ...twice(NEW) });
      await first.sees('status', 'Your password has been changed.');
      await first.sees('heading', 'carol');
    });

    it("says what to do if the elements' script does not load", async () => {
      const { first } = await start();
      await first.page.route('**/element.js', (route) => route.abort());
      await first.page.reload();
      await first.sees('paragraph', 'please reload this page');
    });

    for (const [other, ownHost, otherHost, header] of [
      ['another site', 'localhost', '127.0.0.1', 'cross-site'],
      ['a sibling subdomain', 'www.bank.localhost', 'blog.bank.localhost', 'same-site'],
      ['another site', 'bank.test', 'other.test', undefined],
      ['a sibling subdomain', 'www.bank.test', 'blog.bank.test', undefined],
    ]) {
      it(`refuses a POST from ${other}, ${header ? 'by' : 'without'} Sec-Fetch-Site`, async () => {
        const { url, first, newTab, logIn, isLoggedIn } = await start(ownHost);
        await logIn(first, true);
        for (const policy of ['origin', 'no-referrer']) {
          const forger = await serve((req, res) => {
            res.writeHead(200, { 'Content-Type': 'text/html', 'Referrer-Policy': policy });
            res.end(`<form method="post" action="${url}/logout"><button>Log out</button></form>`);
          });
          const { page } = await newTab(forger.url.replace('127.0.0.1', otherHost));
          const [reply] = await Promise.all([page.waitForResponse('**/logout'), logOut(page)]);
          const sent = await reply.request().allHeaders();
          assert.deepEqual([reply.status(), sent['sec-fetch-site']], [403, header]);
          assert.equal(await isLoggedIn(), true);
        }
        await logOut(first.page);
        await first.sees('heading', 'Log in');
        assert.equal(await isLoggedIn(), false);
      });
    }
  });
});
