import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { until } from '../../support/events.mjs';
import { authReply } from '../../support/replies.mjs';
import { clientFor, scriptedServer, verifyAgainst } from '../../support/servers.mjs';

const xml = authReply({ user: 'Zoë' });
const declared = (encoding, text = xml) => `<?xml version="1.0" encoding="${encoding}"?>${text}`;
const typed = (type, body) => ({ headers: { 'Content-Type': type }, body });
const compressed = (encoding, body) => ({ headers: { 'Content-Encoding': encoding }, body });
const utf16 = (text) => Buffer.from(text, 'utf16le');
const part = (id, charset, text) =>
  `--b_1\r\nContent-Type: application/xop+xml;\r\n charset=${charset}; type="text/xml"\r\nContent-ID: <${id}>\r\n\r\n${text}\r\n`;
const MTOM =
  'multipart/related; type="application/xop+xml"; start-info="text/xml; boundary=no"; boundary="b_1"';
const MiB = 1024 * 1024;

describe('the bytes of a reply', () => {
  for (const [name, reply] of Object.entries({
    'Latin-1 by header': typed('text/xml; Charset="ISO-8859-1"', Buffer.from(xml, 'latin1')),
    'Latin-1 by declaration': Buffer.from(declared('ISO-8859-1'), 'latin1'),
    'Latin-1 by declaration, with a malformed header': typed(
      'xml',
      Buffer.from(declared('ISO-8859-1'), 'latin1'),
    ),
    'UTF-8 by header, whatever the declaration': typed(
      'text/xml;charset=UTF-8',
      declared('latin1'),
    ),
    'UTF-8 with a byte-order mark': typed('text/xml; charset=utf-8', `\ufeff${xml}`),
    'UTF-8 with a byte-order mark and no charset': `\ufeff${xml}`,
    'UTF-16LE': typed('text/xml; charset=UTF-16', utf16(`\ufeff${declared('UTF-16')}`)),
    'UTF-16LE without a mark': typed('text/xml; charset=utf-16', utf16(xml)),
    'UTF-16BE': typed('text/xml; charset=utf-16', utf16(`\ufeff${xml}`).swap16()),
    'UTF-16BE without a mark': typed('text/xml; charset=utf-16', utf16(xml).swap16()),
    gzip: compressed('gzip', gzipSync(xml)),
    deflate: compressed('deflate', deflateSync(xml)),
    brotli: compressed('br', brotliCompressSync(xml)),
    'one-part MTOM': typed(MTOM, `${part('root', 'UTF-8', xml)}--b_1--`),
    'MTOM with a Latin-1 root second': typed(
      `${MTOM}; start="<root>"`,
      Buffer.from(
        `${part('other', 'UTF-8', 'x')}${part('root', 'latin1', xml)}--b_1--\r\n`,
        'latin1',
      ),
    ),
    async 'one byte per chunk'(request, res) {
      for (const byte of Buffer.from(xml)) await nextTurn(res.write(Buffer.of(byte)));
      res.end();
    },
  })) {
    it(`give the same result in ${name}`, async () => {
      assert.deepEqual(await verifyAgainst(reply), await verifyAgainst(xml));
    });
  }

  it('tell windows-1252 from Latin-1', async () => {
    const body = Buffer.from(declared('windows-1252', authReply({ user: 'c\x9cur' })), 'latin1');
    assert.equal((await verifyAgainst(body)).userName, 'cœur');
    const latin1 = typed('text/xml; charset=iso-8859-1', body);
    assert.equal((await verifyAgainst(latin1)).userName, 'c\x9cur');
  });

  for (const [name, reply] of Object.entries({
    'Latin-1 that claims to be UTF-8': Buffer.from(xml, 'latin1'),
    'an unknown charset': typed('text/xml; charset=ebcdic', xml),
    'UTF-8 with a mark that claims to be Latin-1': typed(
      'text/xml; charset=latin1',
      `\ufeff${xml}`,
    ),
    'UTF-16 that the header does not name': utf16(`\ufeff${declared('UTF-16')}`),
    'the same without a mark': utf16(authReply()),
  })) {
    it(`are refused for their charset in ${name}`, () =>
      assert.rejects(verifyAgainst(reply), { code: 'bad_response', message: /charset/ }));
  }

  for (const [name, reply] of Object.entries({
    'an unknown compression': compressed('lzma', xml),
    'cut-off gzip': compressed('gzip', gzipSync(xml).subarray(0, -4)),
    'cut-off MTOM': typed(MTOM, part('root', 'UTF-8', xml)),
  })) {
    it(`are refused, not repaired, in ${name}`, () =>
      assert.rejects(verifyAgainst(reply), { code: 'bad_response' }));
  }

  it('are refused, and their connection closed, when more follows the compressed data', async () => {
    const bytes = Buffer.concat([deflateSync(xml), Buffer.from('more')]);
    const server = await scriptedServer(
      (request, res) => void res.writeHead(200, { 'Content-Encoding': 'deflate' }).write(bytes),
    );
    await assert.rejects(clientFor(server).verifySignedChallenge({ signedChallenge: 'AAAA' }), {
      code: 'bad_response',
    });
    await until(() => server.requests[0].socket.destroyed);
  });

  it('may be exactly 1 MiB', async () => {
    assert.equal((await verifyAgainst(authReply().padEnd(MiB))).userName, 'alice');
  });

  // None of these replies ever ends, so only a refusal that does not wait for the end can pass.
  for (const [name, headers, start] of [
    ['announced', { 'Content-Length': MiB + 1 }, xml],
    ['streamed', {}, ' '.repeat(MiB + 1)],
    ['inflated', { 'Content-Encoding': 'gzip' }, gzipSync(' '.repeat(50 * MiB)).subarray(0, -8)],
  ]) {
    it(`are refused at once when more than 1 MiB is ${name}`, async () => {
      const server = await scriptedServer(
        (request, res) => void res.writeHead(200, headers).write(start),
      );
      await assert.rejects(clientFor(server).getChallenge(), {
        code: 'bad_response',
        message: /1 MiB/,
      });
      await until(() => server.requests[0].socket.destroyed);
    });
  }
});
