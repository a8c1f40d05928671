import assert from 'node:assert/strict';
import { loadSoap } from '../../dist/authminder/soap/engine.js';
import { seeded } from '../support/random.mjs';
import { authReply } from '../support/replies.mjs';
import { clientFor, scriptedServer } from '../support/servers.mjs';

const PIECES = [
  '<a>',
  '</a>',
  '<b/>',
  '<a x="1>2">',
  "<a x='\">'>",
  '<a x="',
  '">',
  '"',
  "'",
  '<',
  '>',
  '</',
  '<?xml ?>',
  '<?x > ?>',
  '?>',
  ']]>',
  ' ',
  '\r\n',
  '\u00a0',
  'text',
  '0',
  '$1',
  'xmlns="urn:x"',
];

describe('messages of one shape', () => {
  it('are read exactly as if each were parsed whole, or refused alike', async () => {
    const soap = await loadSoap('1.2');
    const read = (xml) => {
      try {
        return soap.read(xml);
      } catch (error) {
        return error.message;
      }
    };
    const random = seeded('templates');
    const tokens = `<?xml version="1.0"?>${authReply()}`.match(/<[^>]*>|[^<]+/g);

    let accepted = 0;
    for (let round = 0; round < 5000; round++) {
      const parts = [...tokens];
      const at = random.below(parts.length + 1);
      parts.splice(
        at,
        random.below(2),
        ...Array.from({ length: 1 + random.below(4) }, () => random.pick(PIECES)),
      );
      const xml = parts.join('');
      // Trailing space changes nothing, but makes a document too long for a template.
      const result = read(xml);
      assert.deepEqual(result, read(xml.padEnd(16_385)), xml);
      if (typeof result === 'object') accepted += 1;
    }
    assert.ok(
      accepted > 500 && accepted < 4500,
      `both outcomes must occur, but ${accepted} were accepted`,
    );
  });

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

  it('cannot be given a slot by a reply', async () => {
    const soap = await loadSoap('1.2');
    for (const mark of ['\0', '&#0;']) {
      assert.throws(() => soap.read(`<a><b>secret</b>${mark}0${mark}</a>`), /well-formed/);
    }
  });

  it('may hold any number of references', async () => {
    const soap = await loadSoap('1.2');
    assert.equal(soap.read(`<a>${'&lt;'.repeat(5000)}</a>`).text, '<'.repeat(5000));
  });
});
