import assert from 'node:assert/strict';
import https from 'node:https';
import { certificates } from '../../../support/certificates.mjs';
import { afterTest } from '../../../support/cleanup.mjs';
import { clientFor, developmentServer } from '../../../support/servers.mjs';

describe("a patch of https.request that puts its own agent in our pool's place", () => {
  it('gets nothing written to a server that only its own CA vouches for', async () => {
    const pki = certificates();
    const server = await developmentServer({ tls: pki.server });
    const { request } = https;
    afterTest(() => (https.request = request));
    https.request = (options) => request({ ...options, agent: new https.Agent({ ca: pki.ca }) });

    const trusting = (ca) => clientFor(server, { tls: { ca } }).getChallenge();
    await assert.rejects(trusting(pki.stranger.cert), /not trusted/);
    assert.equal(server.calls.GetArcotIDChallenge, 0);
    assert.ok((await trusting(pki.ca)).challenge);
  });
});
