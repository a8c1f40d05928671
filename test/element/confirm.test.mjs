import assert from 'node:assert/strict';
import { describeWithEachClient } from '../support/clients.mjs';
import { isFinal, startTag } from './tags.mjs';

describeWithEachClient('<arcotid-confirm>, by keyboard and', (openPage, scripts) => {
  const start = (options) => startTag('arcotid-confirm', openPage, scripts, options);

  for (const [name, onConfirm] of Object.entries({
    'a connection that drops, which the browser tries again': (req, res) => res.destroy(),
    'a reply that is cut off': (req, res) => res.write('{', () => res.destroy()),
    "a gateway's 504": (req, res) => res.sendStatus(504),
    'a redirect': (req, res) => res.redirect('/session'),
  })) {
    it(`does not say that nothing happened after ${name}, and offers no second try`, async () => {
      const site = await start({ onConfirm });
      await site.complete();
      await site.sees('alert', 'It may have.');
      assert.deepEqual(await site.page.getByRole('button').allInnerTexts(), ['Continue']);
      assert.equal(site.confirmed.length, 1);
    });
  }

  it('stays at a wrong password that the application answers with 200', async () => {
    const always200 = (req, res, next) => {
      const { writeHead } = res;
      if (isFinal(req.body)) res.writeHead = () => writeHead.call(res, 200);
      next();
    };
    const site = await start({ before: [always200] });
    await site.submit({ Password: 'wrong' });
    await site.sees('alert', 'nothing was confirmed');
    assert.deepEqual(site.confirmed, []);
    await site.complete();
    await site.hasLeft();
  });

  it('offers another try after an outage before anything was signed', async () => {
    let isDown = true;
    const down = (req, res, next) =>
      isDown && req.method === 'POST' && !isFinal(req.body) ? res.sendStatus(504) : next();
    const site = await start({ before: [down] });
    await site.complete();
    await site.sees('alert', 'cannot reach');
    isDown = false;
    await site.press('Confirm');
    await site.hasLeft();
  });

  it('does not rule out that a handler has acted before an outage', async () => {
    const site = await start({
      onConfirm: (req, res) => res.status(504).json({ code: 'timeout' }),
    });
    await site.complete();
    await site.sees('alert', 'check before you try again');
  });

  for (const status of [401, 404]) {
    it(`does not ask for another try after a bare ${status} in place of a challenge`, async () => {
      const gone = (req, res, next) => (req.method === 'POST' ? res.sendStatus(status) : next());
      const site = await start({ before: [gone] });
      await site.complete();
      await site.sees('alert', 'may already be done');
      assert.deepEqual(await site.page.getByRole('button').allInnerTexts(), ['Continue']);
    });
  }

  it("shows the handler's own reason for not acting, as text", async () => {
    const onConfirm = (req, res) => res.status(409).json({ code: 'paid', message: '<b>Paid</b>' });
    const site = await start({ onConfirm });
    await site.complete();
    await site.sees('alert', '<b>Paid</b>');
  });
});
