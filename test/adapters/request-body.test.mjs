import assert from 'node:assert/strict';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import express5 from 'express';
import express4 from 'express4';
import { startApp } from '../support/app.mjs';

/** Posts in chunks, and ends the body only after the headers have arrived. */
async function post(url, type, content) {
  const headers = { 'Transfer-Encoding': 'chunked', ...(type && { 'Content-Type': type }) };
  const sent = request(`${url}/login`, { method: 'POST', headers, agent: false });
  const response = new Promise((resolve) => sent.on('response', resolve));
  sent.flushHeaders();
  await sleep(20);
  sent.end(content);
  return json(await response);
}

for (const [name, framework] of Object.entries({ 'Express 4': express4, 'Express 5': express5 })) {
  describe(`under ${name}, a body that a proxy has made chunked`, () => {
    it('asks for a challenge if it is empty, whatever its type', async () => {
      const { url } = await startApp({ framework });
      for (const type of [undefined, 'application/json', 'text/plain']) {
        assert.equal(typeof (await post(url, type)).challenge, 'string', type);
      }
    });

    it('is still an error if it has content that no parser has read', async () => {
      const { url } = await startApp({ framework });
      for (const type of [undefined, 'text/plain']) {
        assert.match((await post(url, type, 'signedChallenge=x')).error, /no body parser/);
      }
    });
  });
}
