// Whom we believe, compared with a plain https.request that is given the same `tls`.
import assert from 'node:assert/strict';
import { Agent, createServer, request } from 'node:https';
import { connect } from 'node:tls';
import { issue, LOOPBACK } from '../../../support/certificates.mjs';
import { afterTest, listen } from '../../../support/cleanup.mjs';
import { startProxy } from '../../../support/proxies.mjs';
import { challengeReply } from '../../../support/replies.mjs';
import { long, sampleOf } from '../../../support/sample.mjs';
import { clientFor } from '../../../support/servers.mjs';

const servername = 'auth.test';
const altNames = [...LOOPBACK, { type: 2, value: servername }];

function createPki() {
  const [root, other] = [issue('Root'), issue('Other root')];
  const ca = (name, issuer, more) => issue(name, issuer, { cA: true, ...more });
  const policy = ca('Policy', root);
  const issuing = ca('Issuing', policy);
  const leaf = issue('server', issuing, { altNames });
  const forLeaf = { altNames, keyOf: leaf };
  return {
    ...{ root, other, policy, issuing, leaf },
    crossPolicy: ca('Policy', other, { keyOf: policy }),
    crossRoot: ca('Root', other, { keyOf: root }),
    oldPolicy: ca('Policy', root, { keyOf: policy, days: -1 }),
    oldRoot: issue('Root', undefined, { keyOf: root, days: -1 }),
    newRoot: issue('Root', undefined, { keyOf: root, days: 9 }),
    impostor: issue('Root'),
    notCa: issue('Policy', root, { keyOf: policy, cA: false }),
    outsider: issue('server', other, forLeaf),
    selfSigned: issue('server', undefined, { ...forLeaf, cA: false }),
  };
}

const ordersOf = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((first) =>
        ordersOf(items.filter((each) => each !== first)).map((rest) => [first, ...rest]),
      );

/** What the server sends after its own certificate, in every order, and the sets for `tls.ca`. */
const CHAINS = [
  ['leaf', ['issuing', 'policy'], ['root', 'other', 'oldRoot', 'oldRoot newRoot', 'impostor']],
  ['leaf', ['issuing', 'policy', 'root'], ['root', 'policy', 'newRoot']],
  ['leaf', ['issuing'], ['root', 'root policy', 'root oldPolicy', 'issuing']],
  ['leaf', ['issuing', 'policy', 'crossRoot'], ['root', 'other']],
  ['leaf', ['issuing', 'policy', 'crossPolicy'], ['root', 'other']],
  ['leaf', ['issuing', 'policy', 'oldPolicy'], ['root']],
  ['leaf', ['issuing', 'oldPolicy', 'crossPolicy'], ['root', 'other']],
  ['leaf', ['issuing', 'notCa', 'crossPolicy'], ['root']],
  ['outsider', ['root'], ['root', 'other']],
  ['selfSigned', [], ['selfSigned', 'root']],
];

describe('a server is accepted exactly when plain Node accepts it,', () => {
  let pki;
  before(() => (pki = createPki()));
  const pem = (names) => names.map((name) => pki[name].pem.cert).join('');
  /** Enough for Node to verify every chain here, so that the verdict is left to us. */
  const everything = () => pem(['root', 'other', 'policy', 'selfSigned']);

  async function startServer(names, maxVersion) {
    const seen = { calls: 0, resumed: 0 };
    const server = createServer({ key: pki.leaf.pem.key, cert: pem(names), maxVersion });
    server.on('secureConnection', (socket) => (seen.resumed += socket.isSessionReused()));
    server.on('request', (req, res) => {
      seen.calls += req.method === 'POST';
      res.setHeader('Content-Type', 'application/soap+xml').end(challengeReply());
    });
    return { endpoint: `https://127.0.0.1:${await listen(server)}/`, seen };
  }
  const get = (endpoint, options) =>
    new Promise((resolve) => {
      request(endpoint, options, (response) => response.resume().on('end', () => resolve(true)))
        .on('error', () => resolve(false))
        .end();
    });
  const call = (client) =>
    client.getChallenge().then(
      () => true,
      (error) => (assert.equal(error.code, 'unavailable'), false),
    );
  const destroyed = (agent) => (afterTest(() => agent.destroy()), agent);

  /** Drops our options, as a patch may, and resumes sessions by itself. */
  function deafAgent() {
    let session;
    const createConnection = ({ host, port }) =>
      connect({ host, port, ca: everything(), session }).on('session', (next) => (session = next));
    return Object.assign(new Agent(), { createConnection });
  }
  const AGENTS = {
    'our own pool': () => undefined,
    'an agent that trusts more CAs': () => new Agent({ ca: everything() }),
    'an agent that trusts another CA': () => new Agent({ ca: pem(['impostor']) }),
    'an agent that ignores our options': deafAgent,
  };

  for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
    for (const [name, createAgent] of Object.entries(AGENTS)) {
      const isLong = maxVersion !== 'TLSv1.3' || createAgent !== deafAgent;
      long(it, isLong)(
        `over ${maxVersion}, with ${name}, on a fresh and on a resumed session`,
        async () => {
          const verdicts = new Set();
          let resumed = 0;
          for (const [leaf, sent, trusted] of CHAINS) {
            for (const order of sampleOf(ordersOf(sent), 2, `${maxVersion} ${name} ${sent}`)) {
              const server = await startServer([leaf, ...order], maxVersion);
              for (const names of trusted) {
                const tls = { ca: pem(names.split(' ')), servername };
                const expected = await get(server.endpoint, { ...tls, agent: false });
                const client = clientFor(server, { tls, agent: createAgent() });
                server.seen.calls = 0;
                const ours = [await call(client), await call(client), server.seen.calls];
                const where = `${[leaf, ...order]} under ${names}`;
                assert.deepEqual(ours, [expected, expected, expected ? 2 : 0], where);
                verdicts.add(expected);
              }
              resumed += server.seen.resumed;
            }
          }
          assert.equal(verdicts.size, 2);
          assert.ok(resumed > 0 || name === 'our own pool');
        },
      );
    }

    for (const keepAlive of [false, true]) {
      it(`over ${maxVersion}, after the application's health check, keepAlive ${keepAlive}`, async () => {
        for (const [chain, expected] of [
          [['outsider'], false],
          [['leaf', 'issuing', 'policy'], true],
        ]) {
          const server = await startServer(chain, maxVersion);
          // With the same options as ours, so that Node lets the two share sessions and sockets.
          const options = { ca: everything(), servername, rejectUnauthorized: true, keepAlive };
          const agent = destroyed(new Agent(options));
          assert.ok(await get(server.endpoint, { agent, headers: { Connection: 'close' } }));
          assert.ok(await get(server.endpoint, { agent }));
          assert.equal(server.seen.resumed, 1);
          const client = clientFor(server, { agent, tls: { ca: pem(['root']) } });
          assert.deepEqual([await call(client), server.seen.calls], [expected, Number(expected)]);
        }
      });
    }
  }

  it('through a proxy agent, with the intermediates in reverse', async () => {
    const server = await startServer(['leaf', 'policy', 'issuing']);
    const { agent } = await startProxy();
    const trusting = (name) => call(clientFor(server, { agent, tls: { ca: pem([name]) } }));
    assert.deepEqual([await trusting('root'), await trusting('other')], [true, false]);
  });

  it('by each of two clients that share a connection', async () => {
    const server = await startServer(['outsider']);
    const agent = destroyed(new Agent({ ca: everything(), keepAlive: true }));
    const trusting = (name) => call(clientFor(server, { agent, tls: { ca: pem([name]) } }));
    assert.deepEqual([await trusting('other'), await trusting('root')], [true, false]);
  });

  it('but never on a session that an agent insists on, and that we did not see begin', async () => {
    const [server, agent] = [await startServer(['outsider'], 'TLSv1.2'), deafAgent()];
    assert.ok(await get(server.endpoint, { agent }));
    assert.equal(await call(clientFor(server, { agent, tls: { ca: pem(['root']) } })), false);
    assert.equal(server.seen.calls, 0);
  });

  it('where tls has spoken, whatever the agent says', async () => {
    const server = await startServer(['outsider'], 'TLSv1.2');
    const ca = pem(['other']);
    for (const [tls, agent] of [
      [{ rejectUnauthorized: true }, new Agent({ rejectUnauthorized: false })],
      [{ ca, checkServerIdentity: () => new Error() }, new Agent({ checkServerIdentity() {} })],
      [{ ca, minVersion: 'TLSv1.3' }, deafAgent()],
    ]) {
      assert.equal(await get(server.endpoint, { ...tls, agent: false }), false);
      assert.equal(await call(clientFor(server, { tls, agent })), false);
    }
    assert.equal(server.seen.calls, 0);
  });
});
