// A host name with two addresses, both on loopback. A listener whose queue is full makes a handshake wait.
import assert from 'node:assert/strict';
import dns from 'node:dns';
import { once } from 'node:events';
import { connect } from 'node:net';
import { mock } from 'node:test';
import { afterTest } from '../../support/cleanup.mjs';
import { startNode } from '../../support/process.mjs';
import { clientFor, developmentServer } from '../../support/servers.mjs';

/** Passes connections on to `port`, but accepts none until `resume` is called. */
async function blockedListener(host, ownPort, port) {
  const program = `
    const net = require('net');
    const server = net.createServer((client) => {
      const upstream = net.connect(${port}, '127.0.0.1').on('error', () => {});
      client.on('error', () => {}).pipe(upstream).pipe(client);
    });
    server.listen({ host: '${host}', port: ${ownPort}, backlog: 1 }, () => {
      require('fs').writeSync(1, 'port ' + server.address().port + '\\n');
      require('fs').readSync(0, Buffer.alloc(1));
    });`;
  const { child, match } = await startNode(['-e', program], /port (\d+)\n/);
  for (let count = 0; count < 2; count++) {
    const filler = connect(Number(match[1]), host).on('error', () => {});
    afterTest(() => filler.destroy());
    await once(filler, 'connect');
  }
  return { port: Number(match[1]), resume: () => child.stdin.write('x') };
}

function resolveTo(...addresses) {
  afterTest(() => mock.restoreAll());
  const found = addresses.map((address) => ({ address, family: 4 }));
  const { lookup } = dns;
  mock.method(dns, 'lookup', (name, options, done) =>
    name === 'localhost' ? setImmediate(done, null, found) : lookup(name, options, done),
  );
}

// Only Linux has all of 127.0.0.0/8, and drops a handshake for a full queue.
(process.platform === 'linux' ? describe : describe.skip)('a host name with two addresses', () => {
  it('connects to the first, whose handshake takes a second, although the second is dead', async () => {
    const { port } = new URL((await developmentServer()).endpoint);
    const slow = await blockedListener('127.0.0.2', 0, port);
    await blockedListener('127.0.0.3', slow.port, port);
    resolveTo('127.0.0.2', '127.0.0.3');
    const call = clientFor({
      endpoint: `http://localhost:${slow.port}/services/WebFortAuthSvc`,
    }).getChallenge();
    setTimeout(slow.resume, 500);
    assert.ok((await call).challenge);
  });

  it('connects to the second if the first is dead', async () => {
    const { port } = new URL((await developmentServer()).endpoint);
    await blockedListener('127.0.0.2', port, port);
    resolveTo('127.0.0.2', '127.0.0.1');
    assert.ok(
      (
        await clientFor({
          endpoint: `http://localhost:${port}/services/WebFortAuthSvc`,
        }).getChallenge()
      ).challenge,
    );
  });
});
