import assert from 'node:assert/strict';
import { networkOf } from '../../dist/guards/network.js';
import { seeded } from '../support/random.mjs';

const of = (ip) => networkOf({ ip });

describe('the address that a code counts for', () => {
  it('is the same in each notation, and within one IPv6 network', () => {
    const groups = [
      ['192.0.2.1', '192.0.2.1:51234', '::ffff:192.0.2.1', '[::ffff:c000:201]:80'],
      ['192.0.2.2'],
      ['2001:db8::1', '[2001:DB8:0:ff::2]:443', '2001:db8::3%eth0', '2001:db8::4:51234'],
      ['2001:db8:0:100::1', '2001:db8:0:100:1:2:3:4:443'],
      ['::1', '::'],
    ].map((ips) => [...new Set(ips.map(of))]);
    assert.deepEqual([groups.flat().length, new Set(groups.flat()).size], [5, 5]);
  });

  it("is the socket's if the framework gives none", () => {
    assert.equal(networkOf({ socket: { remoteAddress: '192.0.2.1' } }), '192.0.2.1');
  });

  it('is a text for whatever a header may hold', () => {
    const { pick, below } = seeded('addresses');
    const parts = ['::', ':', '1', 'ffff', '.', '[', ']', '%', '1.2.3.4', '01', ' ', 'x'];
    for (let count = 0; count < 5000; count++) {
      const ip = Array.from({ length: below(9) }, () => pick(parts)).join('');
      assert.equal(typeof of(ip), 'string');
    }
  });
});
