import assert from 'node:assert/strict';
import { certificates } from '../support/certificates.mjs';
import { temporaryFile } from '../support/cleanup.mjs';
import { startNode } from '../support/process.mjs';
import { check } from './cli.mjs';

describe('passport-arcotid serve, with a certificate and a key,', () => {
  it('lets TLS be rehearsed with check', async () => {
    const { ca, server } = certificates();
    const files = ['--cert', temporaryFile(server.cert), '--key', temporaryFile(server.key)];
    const args = ['dist/cli/main.js', 'serve', '--port', '0', ...files];
    const [endpoint] = (await startNode(args, /https:\S+(?=\n)/)).match;
    assert.match((await check({ endpoint })).why, /^TLS: .*not trusted/);
    assert.ok((await check({ endpoint }, ['--ca', temporaryFile(ca)])).ok);
  });
});
