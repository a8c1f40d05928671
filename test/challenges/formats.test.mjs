// What a release has stored must open in every later one. Add to these samples; never edit them.
import assert from 'node:assert/strict';
import express from 'express';
import session from 'express-session';
import { MemoryState } from 'passport-arcotid';
import { startApp } from '../support/app.mjs';
import { authReply } from '../support/replies.mjs';
import { scriptedServer } from '../support/servers.mjs';
import { vectors } from '../support/vectors.mjs';

const [{ signedChallenge }] = vectors;
const ID = '----AQL__gQFBgcI';
const RECORD = '{"expiresAt":32503680000000,"clientTxnId":"stored-txn","orgName":"DEFAULTORG"}';

/** Posts the signed challenge twice, in a request that has those properties. */
async function assertOpensOnce(request, options) {
  const server = await scriptedServer(authReply());
  const prepare = (req, res, next) => next(void Object.assign(req, request));
  const app = await startApp({ server, options, middleware: [express.json(), prepare] });
  for (const status of [200, 401]) {
    await app.browser().post('/custom').send({ signedChallenge }).expect(status);
  }
  assert.match(server.requests[0].body, />stored-txn</);
}

describe('format 1 of a challenge', () => {
  const marker = '{"arcotid:owner:v1":{"name":"owner","recent":["AAEC"]}}';

  for (const [owner, request] of [
    ['owner', { session: JSON.parse(marker) }],
    ['anyone', {}],
  ]) {
    it(`opens from sharedState, ${request.session ? 'with' : 'without'} a session`, async () => {
      const sharedState = new MemoryState();
      const entry = { value: RECORD, ttl: 60_000 };
      await sharedState.compareAndSwap(`v1:${owner}:${ID}`, undefined, entry);
      await assertOpensOnce(request, { sharedState });
    });
  }

  it('opens from a session store', async () => {
    const sessionStore = new session.MemoryStore();
    sessionStore.sessions['SCa0iQerz4lN62J3xYiAg9BAQQus5La3'] =
      `{"cookie":{},"arcotid:challenge:v1":${RECORD}}`;
    await assertOpensOnce({ session: JSON.parse(marker), sessionStore });
  });
});
