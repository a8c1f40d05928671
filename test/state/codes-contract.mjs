// What holds of the limit on codes, with any kind of state.
import assert from 'node:assert/strict';
import { download } from 'passport-arcotid/browser';
import { neverRepeatDigits } from '../support/random-digits.mjs';
import { startInstances } from './site.mjs';

const [PAUSE, HOUR, DAY] = [30_000, 3_600_000, 86_400_000];

export function itLimitsCodes(open) {
  async function start(options) {
    const site = await startInstances(open, { options });
    let count = 0;
    /** Whether a code is sent for a request that comes that much later. The instances take turns. */
    async function getsCode(later, ip) {
      const before = site.codes.length;
      site.tap.skew += later;
      await site.browser(count++ % 2).askForCode(ip);
      return site.codes.length > before;
    }
    async function countCodes(ips, later = HOUR) {
      let sent = 0;
      for (const ip of ips) sent += await getsCode(later, ip);
      return sent;
    }
    return Object.assign(site, { getsCode, countCodes });
  }
  const addresses = (length) => Array.from({ length }, (_, index) => `192.0.2.${index}`);

  it('sends one code for parallel requests at two instances, which passes at either', async () => {
    const site = await start();
    const browsers = Array.from({ length: 12 }, (_, index) => site.browser(index % 2));
    await Promise.all(browsers.map((browser) => browser.askForCode()));
    assert.deepEqual([site.codes.length, site.server.calls.CreateCredential], [1, 1]);

    const url = `${site.apps[1].url}/device`;
    const tries = await Promise.allSettled(
      browsers.map(({ at }) => download(at('', { url, otp: site.codes[0] }))),
    );
    assert.equal(tries.filter(({ status }) => status === 'fulfilled').length, 1);
  });

  it('sends five codes in an hour, 30 seconds apart', async () => {
    const { getsCode, countCodes } = await start();
    assert.deepEqual([await getsCode(0), await getsCode(PAUSE - 5000)], [true, false]);
    assert.equal(await countCodes(addresses(6), PAUSE), 4);
    assert.equal(await getsCode(HOUR, '198.51.100.1'), true);
  });

  it('sends ten codes in a day, until a help desk resets that', async () => {
    const site = await start();
    assert.equal(await site.countCodes(addresses(12)), 10);
    await site.strategy.resetCodeLimit({
      ...site.names,
      userName: site.user.userName.toUpperCase(),
    });
    assert.equal(await site.countCodes(addresses(11)), 10);
    assert.equal(await site.getsCode(DAY), true);
  });

  it('sends five of them for one address, whatever its port', async () => {
    const { countCodes } = await start();
    const ips = Array.from({ length: 7 }, (_, port) => `192.0.2.1:${port + 1000}`);
    assert.deepEqual([await countCodes(ips), await countCodes(['192.0.2.2'])], [5, 1]);
  });

  it('takes other numbers from codeLimit', async () => {
    const { countCodes } = await start({ codeLimit: { perDay: 3, perAddress: 1 } });
    assert.equal(await countCodes(['2001:db8::1', '[2001:db8::2]:443']), 1);
    assert.equal(await countCodes(addresses(4)), 2);
  });

  for (const [failure, bringAbout] of Object.entries({
    'could not be sent': (site) => (site.deliver = () => assert.fail('No signal')),
    'could not be made': ({ server }) =>
      server.misbehave({ operation: 'CreateCredential', fault: { responseCode: 1000 } }),
  })) {
    it(`counts a code that ${failure} for the hour alone`, async () => {
      const site = await start({ codeLimit: { perDay: 2 } });
      const { deliver } = site;
      async function fail(ip) {
        bringAbout(site);
        await assert.rejects(site.getsCode(0, ip), { code: 'unavailable' });
        site.deliver = deliver;
      }
      for (const ip of addresses(4)) await fail(ip);
      const sent = [
        await site.getsCode(0),
        await site.getsCode(PAUSE, '192.0.2.2'),
        await site.getsCode(HOUR, '192.0.2.2'),
      ];
      assert.deepEqual(sent, [true, false, true]);
    });
  }

  it('does not count a code that allowCode refuses', async () => {
    const site = await start();
    site.allowCode = () => false;
    assert.equal(await site.countCodes(addresses(6), 0), 0);
    site.allowCode = () => true;
    assert.equal(await site.getsCode(0), true);
  });

  it('lets no code pass that another instance has failed to deliver', async () => {
    neverRepeatDigits();
    const site = await start();
    const guesser = site.browser();
    await guesser.askForCode();
    let otp;
    site.deliver = (code) => assert.fail(`No signal for ${(otp = code).length} digits`);
    site.tap.skew += PAUSE;
    await assert.rejects(site.browser(1).askForCode());
    await assert.rejects(download(guesser.at('/device', { otp })), { code: 'rejected' });
    assert.equal(site.server.calls.VerifyOTP, 0);
  });

  it('counts parallel wrong codes at two instances, each once', async () => {
    const site = await start();
    const browsers = [site.browser(0), site.browser(1)];
    for (const browser of browsers) {
      site.tap.skew += PAUSE;
      await browser.askForCode();
    }
    const guess = ({ at }) =>
      assert.rejects(download(at('/device', { otp: 'wrong' })), { code: 'rejected' });
    await Promise.all([...browsers, ...browsers, ...browsers].map(guess));
    const { key } = site.tap.writes.find((write) => write.key.startsWith('guesses:'));
    const { wrong } = JSON.parse((await (await open()).read(key)).value);
    assert.deepEqual(Object.values(wrong), [6]);
  });

  it('stores nothing for an unknown name, and no name in clear', async () => {
    const site = await start();
    await site.browser().askForCode(undefined, { userName: 'nobody' });
    assert.deepEqual(site.tap.writes, []);
    await site.browser().askForCode();
    await site.browser().logIn();
    assert.doesNotMatch(
      JSON.stringify(site.tap.writes),
      RegExp(`${site.user.userName}\\b|192\\.0`),
    );
  });
}
