import assert from 'node:assert/strict';
import { certificates } from '../../support/certificates.mjs';
import { closing } from '../../support/cleanup.mjs';
import { describeNeeding, NEEDS } from '../../support/needs.mjs';
import { authReply } from '../../support/replies.mjs';
import {
  always,
  clientFor,
  clientLogin,
  deadEndpoint,
  developmentServer,
  rejection,
  scriptedServer,
} from '../../support/servers.mjs';

const answer = { signedChallenge: 'AAAA' };

describeNeeding([NEEDS.tools], 'while msw listens', () => {
  let http, HttpResponse, setupServer;
  before(() => {
    ({ http, HttpResponse } = NEEDS.tools.require('msw'));
    ({ setupServer } = NEEDS.tools.require('msw/node'));
  });
  const listen = (...handlers) =>
    closing(setupServer(...handlers)).listen({ onUnhandledRequest: 'bypass' });

  it('calls to the development server work over http', async () => {
    const server = await developmentServer();
    listen();
    const client = clientFor(server, { timeout: 3000 });
    assert.equal((await clientLogin(client, server)).userName, 'alice');
  });

  it('a call over https is not sent, and its error names the cause', async () => {
    const { ca, server: tls } = certificates();
    const server = await developmentServer({ tls });
    listen();
    await assert.rejects(clientFor(server, { tls: { ca }, timeout: 3000 }).getChallenge(), {
      code: 'unavailable',
      message: /a tool that patches https\.request/,
    });
  });

  it('a verification still moves on from a closed port, and only from there', async () => {
    const [dropping, spare] = [
      await scriptedServer(({ socket }) => void socket.destroy()),
      await scriptedServer(always()),
    ];
    const endpoint = [await deadEndpoint(), dropping, spare].map((each) => each.endpoint);
    listen();
    await rejection(clientFor({ endpoint }, { timeout: 3000 }).verifySignedChallenge(answer));
    assert.deepEqual([dropping.requests.length, spare.requests.length], [1, 0]);
  });

  it('a mock answers for plain HTTP, and is not believed for https', async () => {
    const { endpoint } = await deadEndpoint();
    listen(http.post('*', () => HttpResponse.xml(authReply({ user: 'mock' }))));
    const verify = (url) =>
      clientFor({ endpoint: url }, { timeout: 3000 }).verifySignedChallenge(answer);
    assert.equal((await verify(endpoint)).userName, 'mock');
    await assert.rejects(verify(endpoint.replace('http', 'https')), { code: 'unavailable' });
  });
});
