import assert from 'node:assert/strict';
import { describeWithEachClient } from '../../support/clients.mjs';
import { long } from '../../support/sample.mjs';
import { isFinal, startTag } from '../tags.mjs';

for (const tag of ['arcotid-password', 'arcotid-confirm']) {
  const describeTag = long(describeWithEachClient, tag !== 'arcotid-confirm');
  describeTag(`<${tag}>, which signs,`, (openPage, scripts) => {
    const start = (options) => startTag(tag, openPage, scripts, options);
    const label = tag === 'arcotid-confirm' ? 'Password' : 'Current password';

    it('says that nothing happened with a stale ArcotID, and how to mend that', async () => {
      const site = await start();
      await site.server.resetPassword({ ...site.user, password: site.user.password });
      await site.complete();
      await site.sees('alert', /refused, and nothing.*another device/);
      await site.focused(site.field(label));
      assert.deepEqual(
        [await site.field(label).inputValue(), site.changes(), site.confirmed],
        ['', [], []],
      );
    });

    it('does not blame the password if the challenge is lost', async () => {
      const noCookie = (req, res, next) =>
        isFinal(req.body) ? req.session.regenerate(next) : next();
      const site = await start({ before: [noCookie] });
      await site.complete();
      await site.sees('alert', /could not (confirm|find out)/);
      assert.equal(site.logins(), 0);
    });

    it('says that the device is not set up, and sends nothing', async () => {
      const site = await start({ storage: null });
      await site.complete();
      await site.sees('alert', 'has not been set up for you');
      assert.deepEqual(site.wire.requests, []);
    });
  });
}
