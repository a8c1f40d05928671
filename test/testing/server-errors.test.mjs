import assert from 'node:assert/strict';
import crypto from 'node:crypto';
import { mock } from 'node:test';
import { afterTest } from '../support/cleanup.mjs';
import { clientFor, clientLogin, developmentServer } from '../support/servers.mjs';

describe('the development server, on a runtime that lacks what it needs,', () => {
  it('gives an error and logs its cause, rather than a wrong password', async () => {
    const lines = [];
    const server = await developmentServer({ log: (line) => lines.push(line) });
    afterTest(() => mock.restoreAll());
    mock.method(crypto, 'publicDecrypt', () => assert.fail('Unknown padding'));
    await assert.rejects(clientLogin(clientFor(server), server), { code: 'server_error' });
    assert.match(lines.at(-1), /failed .*Unknown padding/);
  });
});
