import assert from 'node:assert/strict';
import { readXml } from '../../../dist/authminder/soap/read.js';
import { seeded } from '../../support/random.mjs';
import { authReply } from '../../support/replies.mjs';
import { clientFor, scriptedServer } from '../../support/servers.mjs';

const leaves = ({ name, text, children }) =>
  children.length ? children.flatMap(leaves) : [[name, text]];

const PIECES = [
  '<![CDATA[',
  ']]>',
  '<x/>',
  '</m:orgName>',
  '&',
  '&amp;',
  '&#0;',
  '"',
  "'",
  ' ',
  '\r\n',
  '\t',
  '<!--',
  '<?xml ?>',
  '$&',
  'é',
  '😀',
  '\u0085',
  'a',
];

describe('what a request carries', () => {
  it('arrives as that very text, in any field and in the header', async () => {
    const server = await scriptedServer(authReply());
    const random = seeded('requests');
    const texts = Array.from({ length: 60 }, () =>
      Array.from({ length: 1 + random.below(6) }, () => random.pick(PIECES)).join(''),
    );

    for (const text of ['<![CDATA[a]]><x/><![CDATA[b]]>', '$xml', '__proto__', ...texts]) {
      const credentials = {
        userID: text,
        orgName: text,
        credential: text,
        // A parser may trim a namespace, so the text goes inside one.
        namespace: `urn:${text}:`,
        targetorg: text,
      };
      await clientFor(server, { credentials }).verifySignedChallenge({
        clientTxnId: text,
        orgName: text,
        signedChallenge: text,
        additionalInput: { [text]: text },
      });

      const envelope = readXml(server.requests.at(-1).body);
      const names = [
        'userID',
        'orgName',
        'credential',
        'targetorg',
        'clientTxnId',
        'orgName',
        'signedChallenge',
        'name',
        'value',
      ];
      assert.deepEqual(
        leaves(envelope),
        names.map((name) => [name, text]),
      );
      assert.equal(envelope.children[0].children[0].namespace, `urn:${text}:`);
    }
  });

  it('is refused, by name and unsent, when it is anything but text', async () => {
    const server = await scriptedServer(authReply());
    const client = clientFor(server);
    for (const value of [
      { $xml: '<x/>' },
      ['a', 'b'],
      null,
      true,
      1.5,
      'a\0',
      'a\x1b',
      '\ud800',
      '\uffff',
    ]) {
      for (const name of [
        'clientTxnId',
        'orgName',
        'signedChallenge',
        'tokenType',
        'additionalInput',
      ]) {
        const request = {
          signedChallenge: 'AAAA',
          [name]: name === 'additionalInput' ? { key: value } : value,
        };
        await assert.rejects(client.verifySignedChallenge(request), {
          name: 'TypeError',
          message: new RegExp(`^"${name}"`),
        });
      }
    }
    await assert.rejects(client.verifySignedChallenge({}), /"signedChallenge"/);
    await assert.rejects(
      client.getChallenge({ additionalInput: { 'a\0': 'b' } }),
      /"additionalInput"/,
    );
    assert.equal(server.requests.length, 0);
  });

  it("never includes soap's magic keys, or a pair without a value", async () => {
    const server = await scriptedServer(authReply());
    const request = {
      signedChallenge: 'AAAA',
      _xml: '<x/>',
      $xml: '<x/>',
      attributes: { a: 'b' },
      additionalInput: { off: undefined },
    };
    await clientFor(server).verifySignedChallenge(request);
    assert.deepEqual(leaves(readXml(server.requests[0].body)), [['signedChallenge', 'AAAA']]);
  });
});
