// A password change where ArcotID-Outcome is stripped by a gateway, or cannot be set ahead of time.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:http2';
import { text } from 'node:stream/consumers';
import fastify from 'fastify';
import { MemoryState, passwordChange, Strategy } from 'passport-arcotid';
import { changePassword } from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { onExpress } from '../outcomes/applications.mjs';
import { JOURNEYS, NEW, OLD } from '../outcomes/journeys.mjs';
import { startGateways } from '../outcomes/site.mjs';
import { afterTest, closing } from '../support/cleanup.mjs';
import { alice, developmentServer } from '../support/servers.mjs';

describe('behind a gateway that strips our headers, a password change', () => {
  async function start({ isRepeated }) {
    const { at, bank } = await startGateways(onExpress, JOURNEYS['a password change']);
    const options = at('/password', { password: OLD });
    async function fetch(url, init) {
      if (isRepeated && JSON.parse(init.body).signedChallenge) await options.fetch(url, init);
      const reply = await options.fetch(url, init);
      return new Response(reply.body, { status: reply.status });
    }
    return { bank, change: (newPassword) => changePassword({ ...options, fetch, newPassword }) };
  }

  it("is 'unknown' if the browser has repeated it, and the first POST has succeeded", async () => {
    const { bank, change } = await start({ isRepeated: true });
    await assert.rejects(change(NEW), { outcome: 'unknown' });
    assert.ok(bank.log.includes('changed'));
  });

  it("is 'unchanged' for a refused new password, and then takes a better one", async () => {
    const { bank, change } = await start({ isRepeated: false });
    await assert.rejects(change('abc'), { outcome: 'unchanged', reason: 'not_accepted' });
    await change(NEW);
    assert.ok(bank.log.includes('changed'));
  });
});

describe('under Fastify over HTTP/2, a password change', () => {
  async function start() {
    const server = await developmentServer();
    const strategy = new Strategy({ endpoint: server.endpoint, sharedState: new MemoryState() });
    closing(strategy.client);
    const route = passwordChange({ strategy });
    const app = closing(fastify({ http2: true }));
    app.post('/password', async (req, reply) => {
      const { status, headers, body } = await route.answer(req);
      return reply.code(status).headers(headers).send(body);
    });
    const origin = await app.listen({ host: '127.0.0.1', port: 0 });
    const connection = connect(origin);
    afterTest(() => connection.destroy());

    async function fetch(url, { body }) {
      const request = {
        ':method': 'POST',
        ':path': '/password',
        'content-type': 'application/json',
      };
      const stream = connection.request(request).end(body);
      const [{ ':status': status, ...headers }] = await once(stream, 'response');
      return new Response(await text(stream), { status, headers: Object.entries(headers) });
    }
    const client = new ArcotClient();
    client.ImportArcotID(server.arcotID(alice), 'HD');
    return { ...alice, url: `${origin}/password`, newPassword: NEW, client, fetch };
  }

  it("is 'unchanged' for a wrong password", async () => {
    await assert.rejects(changePassword({ ...(await start()), password: 'wrong' }), {
      reason: 'rejected',
      outcome: 'unchanged',
    });
  });

  it("is 'unknown' if the browser has repeated it", async () => {
    const options = await start();
    const fetch = (url, init) => options.fetch(url, init).then(() => options.fetch(url, init));
    await assert.rejects(changePassword({ ...options, fetch }), { outcome: 'unknown' });
  });
});
