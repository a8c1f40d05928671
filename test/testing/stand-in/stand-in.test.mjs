import assert from 'node:assert/strict';
import { createPublicKey } from 'node:crypto';
import { ArcotClient } from 'passport-arcotid/testing';
import { readSignedChallenge } from '../../../dist/challenges/signed-challenge.js';
import { isSignedBy } from '../../../dist/testing/server/keys.js';
import { seeded } from '../../support/random.mjs';
import { toBytes, toText, vectors } from '../../support/vectors.mjs';

const verifies = ({ publicKeyPem }, text) =>
  isSignedBy(createPublicKey(publicKeyPem), readSignedChallenge(text));

describe("the development server's signature check", () => {
  for (const vector of vectors) {
    it(`agrees with the vendor's client: ${vector.name}`, () => {
      assert.equal(verifies(vector, vector.signedChallenge), true);
      assert.equal(verifies(vector, vector.signedWithWrongPassword), false);
    });
  }

  it('refuses a good signature moved to another challenge', () => {
    const bytes = toBytes(vectors[0].signedChallenge);
    bytes[bytes.indexOf(toBytes(vectors[0].challenge))] ^= 1;
    assert.equal(verifies(vectors[0], toText(bytes)), false);
  });
});

describe('the stand-in ArcotClient', () => {
  for (const vector of vectors) {
    it(`imports an ArcotID that the vendor's client accepts, and signs: ${vector.name}`, () => {
      const { arcotID, userName, orgName, password, challenge } = vector;
      const client = new ArcotClient();
      assert.equal(client.ImportArcotID(arcotID, 'HD', userName), true);

      const signed = client.SignChallengeEx(challenge, userName, '', password, orgName);
      assert.equal(verifies(vector, signed), true);
      assert.deepEqual(
        readSignedChallenge(signed).certificate,
        readSignedChallenge(vector.signedChallenge).certificate,
      );
      assert.equal(
        verifies(vector, client.SignChallengeEx(challenge, userName, '', 'wrong')),
        false,
      );
    });
  }

  const [{ arcotID, challenge }] = vectors;

  it('starts only when asked for JavaScript', () => {
    const client = new ArcotClient();
    assert.equal(client.write('any'), false);
    client.prefClientTypes = ['Javascript'];
    assert.equal(client.write('any'), true);
  });

  it('finds an ArcotID whatever the case, and removes it from its own storage', () => {
    const client = new ArcotClient();
    client.ImportArcotID(arcotID, 'MEMORY', 'jdoe');
    assert.deepEqual(
      [undefined, 'defaultorg', 'ACME', ''].map((org) => client.isArcotIDAvailable('JDoe', org)),
      [true, true, false, false],
    );
    assert.equal(client.RemoveArcotID('jdoe', 'HD', 'DEFAULTORG'), false);
    assert.equal(client.RemoveArcotID('jdoe', 'MEMORY', 'DEFAULTORG'), true);
    assert.equal(client.isArcotIDAvailable('jdoe'), false);
  });

  it("reports trouble with the vendor's codes", () => {
    const client = new ArcotClient();
    const outcome = (result) => [result, client.GetErrorCode(), client.GetErrorMessage() !== ''];
    assert.deepEqual(outcome(client.SignChallengeEx(challenge, 'jdoe', '', 'pw')), [null, 3, true]);
    assert.deepEqual(outcome(client.ImportArcotID('AAAA', 'HD', 'jdoe')), [false, 6, true]);
    assert.deepEqual(outcome(client.ImportArcotID(arcotID, 'HD', 'jdoe')), [true, 0, false]);
    assert.deepEqual(outcome(client.SignChallengeEx('A'.repeat(172), 'jdoe', '', 'pw')), [
      null,
      17,
      true,
    ]);
  });

  it('imports a damaged ArcotID or refuses it with code 6, and never throws', () => {
    const random = seeded('ArcotID');
    const codes = new Set();
    for (let round = 0; round < 300; round++) {
      const bytes = Buffer.from(arcotID, 'base64');
      bytes[random.below(120)] = random.below(256);
      const client = new ArcotClient();
      const imported = client.ImportArcotID(bytes.toString('base64'), 'HD', 'jdoe');
      codes.add(`${imported} ${client.GetErrorCode()}`);
      const signed = client.SignChallengeEx(challenge, 'jdoe', '', 'pw');
      assert.ok(signed === null || readSignedChallenge(signed));
    }
    assert.deepEqual([...codes].sort(), ['false 6', 'true 0']);
  });
});
