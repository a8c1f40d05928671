// The same expectations for the stand-in and for the vendor's client.
import assert from 'node:assert/strict';
import { arcotClientScript } from 'passport-arcotid/testing';
import { fillLocalStorage, freeLocalStorage, padded, startDevice } from '../../browser/device.mjs';
import { describeInChromium } from '../../support/chromium.mjs';
import { describeWithEachClient } from '../../support/clients.mjs';
import { vectors } from '../../support/vectors.mjs';

const users = [['alice'], ['bob'], ['zoe', 'Société'], ['straße']].map(([userName, orgName]) => ({
  userName,
  orgName,
  password: 'pw',
}));

/** In the page: starts a client, and gives short names to what is asked of it. */
function startClient(arcotIDs) {
  const client = Object.assign(new globalThis.ArcotClient(), { prefClientTypes: ['Javascript'] });
  client.write('holder');
  Object.assign(globalThis, {
    client,
    put: (name, storage) => client.ImportArcotID(arcotIDs[name], storage, name),
    where: (...user) =>
      ['HD', 'MEMORY']
        .filter(
          (storage) => (
            client.SetAttribute('StorageType', storage),
            client.isArcotIDAvailable(...user)
          ),
        )
        .join(),
  });
}

describeWithEachClient('the client itself,', (openPage, scripts) => {
  /** Each step is a function for the page, 'restart', or an expression and its expected value. */
  const holds = (title, ...steps) =>
    it(title, async () => {
      const page = await openPage();
      const { server } = await startDevice(page, scripts, { users });
      const arcotIDs = Object.fromEntries(
        users.map((user) => [user.userName, server.arcotID(user)]),
      );
      arcotIDs.long = padded(arcotIDs.bob);
      for (const step of ['restart', ...steps]) {
        if (step === 'restart') {
          await page.reload().then(() => page.evaluate(startClient, arcotIDs));
        } else if (typeof step === 'function') await page.evaluate(step);
        else assert.deepEqual(await page.evaluate(step[0]), step[1], step[0]);
      }
    });

  holds(
    'keeps one ArcotID in MEMORY, and shows only the selected storage',
    ["put('alice', 'HD') && put('bob', 'MEMORY') && client.isArcotIDAvailable('alice')", false],
    [
      "[put('zoe', 'MEMORY'), where('alice'), where('bob'), where('zoe')]",
      [true, 'HD', '', 'MEMORY'],
    ],
    ["[client.RemoveArcotID('nobody', 'HD'), client.isArcotIDAvailable('alice')]", [false, true]],
  );
  holds(
    'reports a dropped cookie as saved',
    ["[put('alice', 'MEMORY'), put('long', 'MEMORY'), client.GetErrorCode()]", [true, true, 0]],
    ["[where('alice'), where('bob')]", ['MEMORY', '']],
  );
  holds('reads the organization as Latin-1', [
    "[put('zoe', 'HD'), where('zoe', 'Société'), where('zoe', 'SociÃ©tÃ©'), where('zoe', '')]",
    [true, '', 'HD', ''],
  ]);
  holds('looks up in lower case, and removes in upper case', [
    "[put('straße', 'HD'), where('STRASSE'), client.RemoveArcotID('STRASSE', 'HD'), where('straße')]",
    [true, '', true, ''],
  ]);
  holds(
    'falls back on a lasting cookie, which later cannot be removed',
    ["put('alice', 'HD')", true],
    fillLocalStorage,
    ["[put('bob', 'HD'), client.GetErrorCode()]", [false, 18]],
    'restart',
    [
      "[put('bob', 'HD'), put('zoe', 'MEMORY'), where('alice'), where('bob'), where('zoe')]",
      [true, true, '', 'HD,MEMORY', 'HD,MEMORY'],
    ],
    [
      "[client.RemoveArcotID('bob', 'MEMORY'), where('bob'), where('zoe')]",
      [true, 'HD,MEMORY', ''],
    ],
    freeLocalStorage,
    'restart',
    ["[where('alice'), client.RemoveArcotID('bob', 'HD'), where('bob')]", ['HD', true, 'HD']],
  );
});

// What a release has stored must open in every later one. Add to these samples; never edit them.
describeInChromium("format 1 of the stand-in's wallet", (openPage) => {
  for (const place of ['localStorage', 'a cookie']) {
    it(`opens whole from ${place}`, async () => {
      const page = await openPage();
      const { call, forget, has } = await startDevice(page, [arcotClientScript()], { users: [] });
      const both = vectors.slice(0, 2);
      await page.evaluate(
        ([place, value]) => {
          if (place === 'localStorage') localStorage.setItem('arcot.development.wallet.v1', value);
          else document.cookie = `arcot.development.wallet.v1=${value}; Path=/; SameSite=Strict`;
        },
        [place, both.map(({ arcotID }) => arcotID).join('.')],
      );

      for (const vector of both) {
        assert.equal(
          (await call('sign', vector)).slice(8, 500),
          vector.signedChallenge.slice(8, 500),
        );
      }
      assert.deepEqual(
        [await forget(both[0]), await has(both[0]), await has(both[1])],
        [true, false, true],
      );
    });
  }
});
