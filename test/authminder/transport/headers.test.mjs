import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { AuthMinderClient, Strategy } from 'passport-arcotid';
import { collect } from '../../support/events.mjs';
import { describeWithNginx, startNginx } from '../../support/nginx.mjs';
import { fault } from '../../support/replies.mjs';
import {
  always,
  clientFor,
  clientLogin,
  deadEndpoint,
  developmentServer,
  rejection,
  scriptedServer,
} from '../../support/servers.mjs';

const endpoint = 'https://127.0.0.1:1/';
const BAD = [
  { 'X-Key': 'S3CRET\r\nX-Other: 1' },
  { 'X-Key': 'S3CRET\n' },
  { 'X-Key': 'S3CRET€' },
  { 'X-Key': undefined },
  { 'X-Key': ['S3CRET'] },
  { 'Authorization: S3CRET': '' },
  new Headers({ 'X-Key': 'S3CRET' }),
  'S3CRET',
  ...['content-type', 'SOAPAction', 'Content-Length', 'Transfer-Encoding', 'Expect', 'Host'].map(
    (name) => ({ [name]: 'S3CRET' }),
  ),
];
const namesOnlyTheOption = (error) =>
  error instanceof TypeError && /^"headers/.test(error.message) && !/S3CRET/.test(inspect(error));

describe('the headers option', () => {
  it('is asked once for each call, and may replace User-Agent', async () => {
    const server = await scriptedServer(always());
    let count = 0;
    const client = clientFor(
      { endpoint: [(await deadEndpoint()).endpoint, server.endpoint] },
      { headers: async () => ({ 'X-Key': `key${++count}`, 'user-agent': 'portal' }) },
    );
    await client.getChallenge();
    await client.getChallenge();
    assert.deepEqual(
      server.requests.map(({ headers }) => `${headers['x-key']} ${headers['user-agent']}`),
      ['key1 portal', 'key2 portal'],
    );
  });

  it('refuses what would alter the message, without showing it or sending anything', async () => {
    const server = await scriptedServer(always());
    for (const headers of BAD) {
      assert.throws(() => new AuthMinderClient({ endpoint, headers }), namesOnlyTheOption);
    }
    for (const headers of [...BAD, undefined]) {
      const client = clientFor(server, { headers: () => headers });
      await assert.rejects(client.getChallenge(), namesOnlyTheOption);
    }
    assert.equal(server.requests.length, 0);
  });

  it('holds a function to the deadline and the signal', async () => {
    const client = clientFor({ endpoint }, { headers: () => new Promise(() => {}), timeout: 200 });
    await assert.rejects(client.getChallenge(), { code: 'timeout', message: /"headers"/ });
    await assert.rejects(client.getChallenge({ signal: AbortSignal.timeout(10) }), {
      name: 'TimeoutError',
    });
  });

  it('keeps its values out of errors, events and printed objects', async () => {
    const headers = { Authorization: 'Bearer S3CRET-1', 'X-Key': 'S3CRET-2' };
    const echo = 'S3CRET-1 and S3CRET-2';
    const events = collect('call');
    for (const reply of [
      fault({ reason: echo }),
      fault({ details: { code: 5, message: echo, id: echo } }),
      { status: 401, headers: { 'WWW-Authenticate': echo }, body: `<html><title>${echo}</title>` },
    ]) {
      const strategy = new Strategy({ endpoint: (await scriptedServer(reply)).endpoint, headers });
      const error = await rejection(strategy.client.getChallenge());
      const printed = inspect([error, events, strategy], { depth: null, showHidden: true });
      assert.match(printed, /\[hidden\] and \[hidden\]/);
      assert.doesNotMatch(printed, /S3CRET/);
    }
  });

  it('is where a password in the endpoint is pointed to', () => {
    assert.throws(() => new AuthMinderClient({ endpoint: 'https://a:b@127.0.0.1/' }), /"headers"/);
  });
});

describeWithNginx('a gateway', () => {
  it('that wants User-Agent and Accept gets them', async () => {
    const server = await developmentServer();
    const gateway = await startNginx(server, {
      location: 'if ($http_user_agent = "") { return 403; } if ($http_accept = "") { return 406; }',
    });
    assert.equal((await clientLogin(clientFor(gateway), server)).userName, 'alice');
  });

  it('that wants Basic is served by headers, to which its refusal points', async () => {
    const server = await developmentServer();
    const gateway = await startNginx(server, { basic: 'portal:{PLAIN}S3CRET' });
    await assert.rejects(clientFor(gateway).getChallenge(), { message: /HTTP 401.*"headers"/ });
    const headers = { Authorization: `Basic ${btoa('portal:S3CRET')}` };
    assert.equal((await clientLogin(clientFor(gateway, { headers }), server)).userName, 'alice');
  });
});
