import assert from 'node:assert/strict';
import { describeWithEachClient } from '../support/clients.mjs';
import { startTag, twice } from './tags.mjs';

describeWithEachClient('<arcotid-password>, by keyboard and', (openPage, scripts) => {
  it('does not say that nothing was changed if the connection drops, and the browser tries again', async () => {
    const onChange = (req) => void req.socket.destroy();
    const site = await startTag('arcotid-password', openPage, scripts, { onChange });
    await site.complete();
    await site.sees('alert', 'could not confirm');
    assert.equal(await site.logsIn(site.user, 'zebra-new'), true);
  });

  it('asks for a different password, and sends nothing, if all three fields are the same', async () => {
    const site = await startTag('arcotid-password', openPage, scripts);
    await site.submit({ 'Current password': site.user.password, ...twice(site.user.password) });
    await site.sees('alert', 'choose a different one');
    assert.equal(site.server.calls.GetArcotIDChallenge, 0);
  });

  for (const storage of ['HD', 'MEMORY']) {
    it(`renews, logs in, and leaves the ArcotID in ${storage}`, async () => {
      const options = { storage, attributes: 'login-url="/login"', user: { daysLeftToExpire: -2 } };
      const site = await startTag('arcotid-password', openPage, scripts, options);
      await site.complete();
      await site.isLoggedInAs(site.user);
      await site.page.goto(site.url);
      assert.deepEqual(
        [site.changes(), await site.isRemembered()],
        [['ReissueCredential'], storage === 'HD'],
      );
    });
  }
});
