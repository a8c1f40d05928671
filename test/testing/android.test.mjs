import assert from 'node:assert/strict';
import { createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import forge from 'node-forge';
import { ArcotClient } from 'passport-arcotid/testing';
import { readSignedChallenge } from '../../dist/challenges/signed-challenge.js';
import { isSignedBy } from '../../dist/testing/server/keys.js';
import { startApp } from '../support/app.mjs';
import { authReply } from '../support/replies.mjs';
import { alice, always, developmentServer, scriptedServer } from '../support/servers.mjs';

/** Output of the vendor's Android client 2.2.1, on keys made for this project. */
const vectors = JSON.parse(
  readFileSync(new URL('../fixtures/android-vectors.json', import.meta.url)),
);

/** Every tag and OID of an encoding, down into its key, as another parser reads them. */
function layoutOf(bytes) {
  const describe = ({ tagClass, type, value }) => {
    if (Array.isArray(value)) return [tagClass, type, value.map(describe)];
    if (type === forge.asn1.Type.OID) return forge.asn1.derToOid(value);
    return type === forge.asn1.Type.OCTETSTRING && value.length > 200 ? layoutOf(value) : type;
  };
  return describe(forge.asn1.fromDer(bytes, { decodeBitStrings: false }));
}

for (const vector of vectors) {
  describe(vector.name, () => {
    const verifies = (text) =>
      isSignedBy(createPublicKey(vector.publicKeyPem), readSignedChallenge(text));

    it("passes the strategy's binding", async () => {
      const app = await startApp({
        server: await scriptedServer(always(authReply(), vector.challenge)),
      });
      const browser = app.browser();
      await browser.post('/login');
      for (const status of [200, 401]) {
        await browser
          .post('/login')
          .send({ signedChallenge: vector.signedChallenge })
          .expect(status);
      }
    });

    it("passes the development server's signature check with the right password only", () => {
      assert.deepEqual([vector.signedChallenge, vector.signedWithWrongPassword].map(verifies), [
        true,
        false,
      ]);
    });

    it('has an ArcotID that the stand-in signs with', () => {
      const client = new ArcotClient();
      client.ImportArcotID(vector.arcotID, 'HD');
      assert.ok(
        verifies(client.SignChallengeEx(vector.challenge, vector.userName, '', vector.password)),
      );
    });

    it('has the layout that the development server issues', async () => {
      const server = await developmentServer({ keyBits: vector.bits });
      assert.deepEqual(layoutOf(atob(server.arcotID(alice))), layoutOf(atob(vector.arcotID)));
    });
  });
}
