import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import express from 'express';
import { browserFiles } from 'passport-arcotid';
import { ArcotIDError } from 'passport-arcotid/browser';
import { defaultTexts, textFor } from 'passport-arcotid/element';
import { arcotClientScript } from 'passport-arcotid/testing';
import { serve } from '../support/app.mjs';
import { temporaryFolder } from '../support/cleanup.mjs';

const mount = async (client) =>
  (await serve(express().use('/a', browserFiles({ client })))).browser();

describe('browserFiles', () => {
  it("joins the vendor's scripts in order, however each ends, and names one that is missing", async () => {
    const client = temporaryFolder();
    for (const [name, content] of Object.entries({
      'sha1.js': '(function () { ran.push(3) })()',
      'arcotjsclient_jso.js': '\ufeffran.push(2)',
      'arcotclient.js': 'ran.push(1) // no line break',
    })) {
      writeFileSync(join(client, name), content);
    }
    const ran = [];
    runInNewContext((await (await mount(client)).get('/a/client.js')).text, { ran });
    assert.deepEqual(ran, [1, 2, 3]);

    rmSync(join(client, 'sha1.js'));
    assert.throws(() => browserFiles({ client }), /sha1\.js cannot be read/);
    assert.throws(() => browserFiles({ client: join(client, 'none') }), /none cannot be read/);
    assert.throws(() => browserFiles({}), /"client"/);
  });

  it('serves four files that a browser can revalidate, and passes all else on', async () => {
    const browser = await mount(arcotClientScript());
    for (const name of ['client.js', 'browser.js', 'element.js', 'element.css']) {
      const { headers } = await browser.get(`/a/${name}?v=1`).expect(200);
      assert.match(headers['content-type'], name.endsWith('css') ? /^text\/css/ : /javascript/);
      await browser.get(`/a/${name}`).set('If-None-Match', headers.etag).expect(304);
      await browser.post(`/a/${name}`).expect(404);
    }
    for (const path of ['/a/', '/a/x/client.js', '/a/..%2fpackage.json']) {
      await browser.get(path).expect(404);
    }
  });

  it('serves the four elements in under 12,000 bytes gzipped', async () => {
    const browser = await mount(arcotClientScript());
    const size = async (name) => gzipSync((await browser.get(`/a/${name}.js`)).text).length;
    assert.ok((await size('element')) < 12_000);
  });

  it('compresses for a browser that accepts gzip, and for no other', async () => {
    const browser = await mount(arcotClientScript());
    const get = (accepted) => browser.get('/a/client.js').set('Accept-Encoding', accepted);
    const plain = await get('identity');
    for (const [accepted, encoding] of [
      ['gzip, deflate, br', 'gzip'],
      ['br, gzip;q=0.5', 'gzip'],
      ['br, gzip;q=0', undefined],
      ['identity', undefined],
    ]) {
      const { headers, text } = await get(accepted).expect('Vary', 'Accept-Encoding');
      assert.deepEqual([headers['content-encoding'], text], [encoding, plain.text]);
    }
  });
});

describe('textFor, which a server can import too,', () => {
  const error = (code, status, reason, body) =>
    new ArcotIDError(code, status, undefined, reason, body);
  const said = (code, message) => [code, { code, message }];

  for (const [name, given, expected] of [
    [
      'a reason before a code',
      error('rejected', 401, 'unknown_challenge'),
      defaultTexts.unknown_challenge,
    ],
    ['a rate limit', error('bad_response', 429), defaultTexts.too_many],
    [
      "checkPassword's message",
      error('bad_response', 422, ...said('not_accepted', 'Longer!')),
      'Longer!',
    ],
    ["verify's message", error('rejected', 401, ...said('denied', 'Frozen')), 'Frozen'],
    [
      "verify's message for its own code",
      error('rejected', 401, ...said('frozen', 'Frozen')),
      'Frozen',
    ],
    [
      "no outage's message",
      error('unavailable', 503, ...said('timeout', 'At host X')),
      defaultTexts.unavailable,
    ],
    [
      "no programmer's message",
      error('bad_response', 400, ...said('bad_request', '"otp"')),
      defaultTexts.bad_request,
    ],
    ['no label for a reason of that name', error('rejected', 401, 'back'), defaultTexts.rejected],
    ['a sentence for any other error', new TypeError('secret'), defaultTexts.bad_response],
    ['a sentence for nothing', undefined, defaultTexts.bad_response],
  ]) {
    it(`gives ${name}`, () => assert.equal(textFor(given), expected));
  }

  it("takes a translation, also for a code of the application's own", () => {
    const texts = { frozen: 'Gesperrt', unavailable: 'Später' };
    assert.equal(textFor(error('rejected', 401, ...said('frozen', 'Frozen')), texts), 'Gesperrt');
    assert.equal(textFor(error('unavailable'), texts), 'Später');
  });
});
