import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import express from 'express';
import { browserFiles } from 'passport-arcotid';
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

  it('serves the four elements in under 15,000 bytes gzipped', async () => {
    const browser = await mount(arcotClientScript());
    const size = async (name) => gzipSync((await browser.get(`/a/${name}.js`)).text).length;
    assert.ok((await size('element')) < 15_000);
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
