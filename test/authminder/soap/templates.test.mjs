import assert from 'node:assert/strict';
import { readXml } from '../../../dist/authminder/soap/read.js';
import { authReply } from '../../support/replies.mjs';
import { clientFor, scriptedServer } from '../../support/servers.mjs';

describe('messages of one shape', () => {
  it('never show the texts of an earlier one, through more shapes than are remembered', async () => {
    const server = await scriptedServer(({ body }) => {
      const [, user] = /signedChallenge[^>]*>([^<]+)/.exec(body);
      return authReply({ user, more: '<x/>'.repeat(body.split('>value<').length - 1) });
    });
    const client = clientFor(server);
    for (let round = 0; round < 480; round++) {
      const count = Math.floor(round / 2) % 120;
      const additionalInput = Object.fromEntries(
        Array.from({ length: count }, (_, index) => [`name${index}`, 'value']),
      );
      const { userName } = await client.verifySignedChallenge({
        signedChallenge: `user${round}`,
        additionalInput,
      });
      assert.equal(userName, `user${round}`);
      assert.equal(server.requests.at(-1).body.split('>value<').length - 1, count);
    }
  });

  it('cannot be given a slot by a reply', () => {
    for (const mark of ['\0', '&#0;']) {
      assert.throws(() => readXml(`<a><b>secret</b>${mark}0${mark}</a>`), /well-formed/);
    }
  });

  it('may hold any number of references', () => {
    assert.equal(readXml(`<a>${'&lt;'.repeat(5000)}</a>`).text, '<'.repeat(5000));
  });
});
