import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { verifications } from '../support/app.mjs';
import { describeWithEachClient, vendorScripts } from '../support/clients.mjs';
import { fillLocalStorage, freeLocalStorage, padded, startDevice } from './device.mjs';

const userOf = (userName, orgName) => ({
  userName,
  orgName,
  password: 'pw',
  questions: { 'Pet?': 'rex' },
});
const [alice, namesake, bob, zoe] = [
  userOf('alice'),
  userOf('alice', 'ACME'),
  userOf('bob'),
  userOf('Zoë', 'Société'),
];
const ALICE = 'alice of DEFAULTORG';
const failed = (reason) => `ArcotIDError client_error ${reason}`;

describeWithEachClient('the browser entry,', (openPage, scripts) => {
  async function start({ before, only = scripts, ...more } = {}) {
    const page = await openPage();
    if (before) await page.addInitScript(before);
    return {
      page,
      ...(await startDevice(page, only, { users: [alice, namesake, bob, zoe], ...more })),
    };
  }

  it('refuses a download that is too long for a cookie, and keeps the old copy in either storage', async () => {
    for (const storage of ['HD', 'MEMORY']) {
      const routes = (app) =>
        app.post('/long', (req, res) =>
          res.json({ userName: 'alice', orgName: 'DEFAULTORG', arcotID: long }),
        );
      const { server, call, plant, has, logIn } = await start({ routes });
      await plant(server.arcotID(alice), storage);
      await server.resetPassword(alice);
      const long = padded(server.arcotID(alice));
      assert.ok(long.length >= 4500);

      const options = { url: '/long', userName: 'alice', otp: '1' };
      assert.deepEqual(
        [await call('download', options), await has(alice)],
        [failed('not_stored'), true],
      );
      await call('download', { ...options, remember: true });
      assert.equal(await logIn(alice), ALICE);
    }
  });

  for (const remember of [true, false]) {
    it(`finds and forgets a user of Société, in any case, ${remember ? '' : 'not '}remembered`, async () => {
      const { download, logIn, forget, has } = await start();
      await download(zoe, !remember);
      assert.deepEqual(await download(zoe, remember), { userName: 'Zoë', orgName: 'Société' });
      for (const orgName of ['Société', 'SOCIÉTÉ']) {
        assert.equal(await logIn({ ...zoe, orgName }), 'Zoë of Société');
      }
      assert.deepEqual([await forget(zoe), await has({ userName: 'zoë' })], [true, false]);
    });
  }

  it('keeps one ArcotID that is not remembered, beside any that are', async () => {
    const { download, has, page } = await start();
    for (const [user, remember] of [[zoe, true], [alice], [bob]]) await download(user, remember);
    await page.reload();
    assert.deepEqual([await has(zoe), await has(alice), await has(bob)], [true, false, true]);
  });

  const block = () => Object.defineProperty(window, 'localStorage', { get: () => null.blocked });
  for (const [state, before] of [
    ['full', fillLocalStorage],
    ['blocked', block],
  ]) {
    it(`refuses to remember while localStorage is ${state}, before asking, and works without`, async () => {
      const { download, logIn, posts, page } = await start({ before });
      assert.deepEqual(
        [await download(alice, true), posts.length],
        [failed('no_local_storage'), 0],
      );
      await download(alice);
      assert.equal(await logIn(alice), ALICE);
      assert.ok((await page.context().cookies()).every(({ expires }) => expires < 0));
    });
  }

  it('remembers in localStorage once that has room again', async () => {
    const { download, has, page } = await start({ before: fillLocalStorage });
    assert.equal(await has(alice), false);
    await page.evaluate(freeLocalStorage);
    await download(alice, true);
    await page.context().clearCookies();
    assert.equal(await has(alice), true);
  });

  it("leaves another user's ArcotID in the lasting cookie of a full localStorage", async () => {
    const { server, plant, download, forget, has } = await start({ before: block });
    await plant(server.arcotID(bob), 'HD');
    for (let count = 0; count < 2; count++) assert.equal((await download(alice)).userName, 'alice');
    assert.deepEqual([await forget(alice), await has(alice), await has(bob)], [true, false, true]);
  });

  it('says so when such a cookie has become a copy that cannot be removed, or beats a new one', async () => {
    const { server, plant, download, forget, page } = await start();
    await page.evaluate(fillLocalStorage);
    await plant(server.arcotID(alice), 'HD');
    await page.evaluate(freeLocalStorage);
    await page.reload();
    assert.equal(await forget(alice), failed('not_removed'));
    assert.equal(await download(alice), failed('not_removed'));
  });

  it('does not claim to have forgotten what a full localStorage hides', async () => {
    const { download, forget, has, page } = await start();
    await download(alice, true);
    await page.evaluate(fillLocalStorage);
    await page.reload();
    assert.equal(await forget(alice), failed('no_local_storage'));
    await page.evaluate(freeLocalStorage);
    assert.deepEqual([await forget(alice), await has(alice)], [true, false]);
  });

  it('forgets all namesakes without an organization, and one with it', async () => {
    const { download, forget, has } = await start();
    for (const user of [alice, namesake, bob]) await download(user, true);
    await forget(namesake);
    assert.deepEqual([await has(namesake), await has(alice)], [false, true]);
    await download(namesake, true);
    assert.deepEqual([await forget(alice), await has(alice), await has(bob)], [true, false, true]);
  });

  for (const remember of [true, false]) {
    it(`signs for the default organization beside a namesake, ${remember ? '' : 'not '}remembered`, async () => {
      const { download, logIn, page } = await start();
      await download(namesake, true);
      const names = await download(alice, remember);
      assert.equal(await logIn({ ...alice, ...names }), ALICE);
      await page.reload();
      assert.deepEqual([await logIn(alice), await logIn(namesake)], [ALICE, 'alice of ACME']);
    });
  }

  it('names blocked site data before it asks anything', async () => {
    const before = () => Object.defineProperty(document, 'cookie', { get: () => '', set() {} });
    const { download, logIn, posts } = await start({ before });
    assert.deepEqual(
      [await download(alice), await logIn(alice), posts],
      [failed('no_cookies'), failed('no_cookies'), []],
    );
  });

  it('names a missing script before it asks anything', async () => {
    // The stand-in has one script. With the method by which the vendor's client is known, it plays the first two.
    const head = '<script>ArcotClient.prototype.setAttribute ??= () => {}</script>';
    const { download, posts } = await start({ only: scripts.slice(0, 2), head });
    assert.deepEqual([await download(alice), posts], ['ArcotIDError no_client no_sha1', []]);
    const only = scripts === vendorScripts ? [scripts[0], scripts[2]] : [];
    assert.equal(await (await start({ only })).download(alice), 'ArcotIDError no_client');
  });

  it('works before the body exists', async () => {
    const entryPoints = [fileURLToPath(import.meta.resolve('passport-arcotid/browser'))];
    const { outputFiles } = buildSync({
      entryPoints,
      bundle: true,
      globalName: 'entry',
      write: false,
    });
    const head = `<script>${outputFiles[0].text}; window.early = [document.body, entry.hasArcotID({ userName: 'alice' })]</script>`;
    const { page, download } = await start({ head });
    await download(alice, true);
    await page.reload();
    assert.deepEqual(await page.evaluate('early'), [null, true]);
  });

  for (const method of [
    'isArcotIDAvailable',
    'SignChallengeEx',
    'ImportArcotID',
    'RemoveArcotID',
  ]) {
    it(`lets no exception of ${method} out`, async () => {
      const head = `<script>{
        const Real = ArcotClient;
        window.ArcotClient = function () {
          const client = new Real();
          return window.broken ? Object.assign(client, { ${method}() { throw new TypeError('raw') } }) : client;
        };
      }</script>`;
      const { download, logIn, forget, page } = await start({ head });
      await download(alice, true);
      await page.addInitScript('broken = true');
      await page.reload();
      const results = [await logIn(alice), await download(alice, true), await forget(alice)];
      assert.ok(results.includes('ArcotIDError client_error'));
      assert.doesNotMatch(results.join(), /TypeError/);
    });
  }

  it('refuses a missing password in the page, and takes a blank organization for none', async () => {
    const { download, logIn, call, posts, server } = await start();
    await download({ ...alice, orgName: '' });
    posts.length = 0;
    for (const password of ['', undefined, null]) {
      assert.equal(await logIn({ ...alice, password }), 'TypeError');
      assert.equal(
        await call('sign', { userName: 'alice', challenge: 'AAAA', password }),
        'TypeError',
      );
    }
    assert.deepEqual([posts.length, verifications(server)], [0, 0]);
    for (const orgName of ['', ' ']) assert.equal(await logIn({ ...alice, orgName }), ALICE);
  });
});
