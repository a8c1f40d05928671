import assert from 'node:assert/strict';
import { readSignedChallenge } from '../../dist/challenges/signed-challenge.js';
import { seeded } from '../support/random.mjs';
import { toBytes, toText, vectors } from '../support/vectors.mjs';

/** A second opinion that checks nothing: the first child of the third child of the outer value. */
function documentedPlace(bytes) {
  const valueAt = (at) => {
    const size = bytes[at + 1] > 0x80 ? bytes[at + 1] - 0x80 : 0;
    const start = at + 2 + size;
    return { start, end: start + (size ? bytes.readUIntBE(at + 2, size) : bytes[at + 1]) };
  };
  const version = valueAt(valueAt(0).start);
  const signed = valueAt(valueAt(version.end).end);
  const { start, end } = valueAt(signed.start);
  assert.deepEqual([valueAt(0).end, signed.end], [bytes.length, bytes.length]);
  return bytes.subarray(start, end);
}

describe('the signed-challenge reader', () => {
  for (const { name, challenge, signedChallenge } of vectors) {
    it(`finds the challenge: ${name}`, () => {
      assert.deepEqual(readSignedChallenge(signedChallenge).challenge, toBytes(challenge));
    });
  }

  it('refuses every other spelling of a good answer', () => {
    const good = vectors[0].signedChallenge;
    const spareBitsSet = good.replace(/Q==$/, 'R==');
    for (const text of [
      good.replaceAll('_', '+'),
      good.replaceAll('/', '-'),
      good.replaceAll('=', ''),
      `${good}=`,
      good.replace('A', 'A\r\n'),
      spareBitsSet,
    ]) {
      assert.equal(readSignedChallenge(text), undefined);
    }
  });

  it('refuses every truncation', () => {
    const bytes = toBytes(vectors[2].signedChallenge);
    for (let length = 0; length < bytes.length; length++) {
      assert.equal(readSignedChallenge(toText(bytes.subarray(0, length))), undefined);
    }
  });

  it('is not led astray by a challenge planted in the certificate', () => {
    const bytes = toBytes(vectors[1].signedChallenge);
    Buffer.from([0x04, 0x20, ...Buffer.alloc(32, 7)]).copy(bytes, 200);
    assert.deepEqual(readSignedChallenge(toText(bytes)).challenge, toBytes(vectors[1].challenge));
  });

  it('refuses mutated and random input cleanly, or returns the bytes at the documented place', () => {
    const random = seeded('signed challenge');
    // Half of the changes land where tags and lengths are.
    const place = (bytes) =>
      random.pick([random.below(bytes.length + 1), random.pick([0, 425]) + random.below(60)]);
    const splice =
      (remove, insert) =>
      (bytes, at = place(bytes)) =>
        Buffer.concat([bytes.subarray(0, at), insert(), bytes.subarray(at + remove())]);
    const mutations = [
      splice(
        () => 1,
        () => random.bytes(1),
      ),
      splice(
        () => 1,
        () => Buffer.of(random.pick([0, 4, 0x30, 0x7f, 0x80, 0x81, 0x82, 0x84, 0xff])),
      ),
      splice(
        () => 0,
        () => random.bytes(1 + random.below(4)),
      ),
      splice(
        () => 1 + random.below(4),
        () => Buffer.of(),
      ),
      () => random.bytes(1 + random.below(800)),
    ];

    let accepted = 0;
    for (let round = 0; round < 10_000; round++) {
      let bytes = toBytes(random.pick(vectors).signedChallenge);
      for (let count = random.below(3); count >= 0; count--) bytes = random.pick(mutations)(bytes);
      const parts = readSignedChallenge(toText(bytes));
      if (parts) assert.deepEqual(parts.challenge, documentedPlace(bytes), `round ${round}`);
      if (parts) accepted += 1;
      assert.equal(
        readSignedChallenge(random.bytes(1 + random.below(60)).toString('latin1')),
        undefined,
      );
    }
    assert.ok(
      accepted > 500 && accepted < 9500,
      `both outcomes must occur, but ${accepted} were accepted`,
    );
  });
});
