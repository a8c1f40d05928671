import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen } from '../../support/cleanup.mjs';
import { collect, until } from '../../support/events.mjs';
import { challengeReply, fault } from '../../support/replies.mjs';
import {
  always,
  clientFor,
  deadEndpoint,
  rejection,
  scriptedServer,
} from '../../support/servers.mjs';

const answer = { signedChallenge: 'AAAA' };
const silent = () => undefined;

async function withSpare(first, options) {
  const spare = await scriptedServer(always());
  return {
    spare,
    client: clientFor(
      { endpoint: [first.endpoint, spare.endpoint] },
      { timeout: 1000, ...options },
    ),
  };
}

const UNREACHED = {
  'refuses the connection': deadEndpoint,
  'is silent in the TLS handshake': async () => ({
    endpoint: `https://127.0.0.1:${await listen(createServer())}/`,
  }),
};
const REACHED = {
  'is silent after the request': silent,
  'drops the connection': ({ socket }) => void socket.destroy(),
  'answers 503': { status: 503, body: 'Down' },
  'answers with a page': '<html/>',
  'has lost its database': fault({ details: { code: 1000, reason: 2000 } }),
};

describe('fail-over', () => {
  for (const [trouble, first] of Object.entries(UNREACHED)) {
    it(`moves a verification on when the first endpoint ${trouble}`, async () => {
      const { client, spare } = await withSpare(await first());
      await client.verifySignedChallenge(answer);
      assert.equal(spare.requests.length, 1);
    });
  }

  for (const [trouble, script] of Object.entries(REACHED)) {
    it(`moves a challenge on when the first endpoint ${trouble}, and rests that one`, async () => {
      const first = await scriptedServer(script);
      const { client, spare } = await withSpare(first);
      await client.getChallenge();
      await client.verifySignedChallenge(answer);
      await client.getChallenge();
      assert.deepEqual([first.requests.length, spare.requests.length], [1, 3]);
    });

    it(`does not move a verification on when the first endpoint ${trouble}`, async () => {
      const first = await scriptedServer(script);
      const { client, spare } = await withSpare(first);
      assert.notEqual((await rejection(client.verifySignedChallenge(answer))).code, 'rejected');
      assert.deepEqual([first.requests.length, spare.requests.length], [1, 0]);
    });
  }

  it('gives a verification that has left more than its share of the deadline', async () => {
    const slow = await scriptedServer((request) => sleep(500, always()(request)));
    const { endpoint: dead } = await deadEndpoint();
    const client = clientFor(
      { endpoint: [slow.endpoint, ...Array(19).fill(dead)] },
      { timeout: 5000 },
    );
    assert.equal((await client.verifySignedChallenge(answer)).userName, 'alice');
  });

  it('holds a refusal against no endpoint', async () => {
    const first = await scriptedServer(always(fault({ details: { code: 5700 } })));
    const { client, spare } = await withSpare(first);
    await rejection(client.verifySignedChallenge(answer));
    await client.getChallenge();
    assert.equal(spare.requests.length, 0);
  });

  it('returns to an endpoint after its rest, with one call while it is in doubt', async () => {
    const dead = await deadEndpoint();
    const { client, spare } = await withSpare(dead, { endpointRest: 200 });
    await client.getChallenge();
    const revived = await scriptedServer(always(), dead.port);
    await sleep(250);

    await Promise.all([1, 2, 3].map(() => client.getChallenge()));
    assert.deepEqual([revived.requests.length, spare.requests.length], [1, 3]);
    await client.verifySignedChallenge(answer);
    assert.equal(revived.requests.length, 2);
  });

  it('still tries a resting endpoint when there is no other', async () => {
    const dead = await deadEndpoint();
    const client = clientFor(dead);
    await rejection(client.getChallenge());
    await scriptedServer(always(), dead.port);
    assert.ok((await client.getChallenge()).challenge);
  });

  it('tries each endpoint within the one deadline, and says what each ran into', async () => {
    const endpoint = [
      await deadEndpoint(),
      await scriptedServer(silent),
      await scriptedServer(silent),
    ].map((each) => each.endpoint);
    const error = await rejection(clientFor({ endpoint }, { timeout: 400 }).getChallenge());
    assert.deepEqual(
      [...error.earlierErrors, error].map((each) => [each.endpoint, each.code]),
      [
        [endpoint[0], 'unavailable'],
        [endpoint[1], 'timeout'],
        [endpoint[2], 'timeout'],
      ],
    );
  });
});

describe('the pool and its queue', () => {
  it('run some calls, keep some waiting, and turn the rest away before any has ended', async () => {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const server = await scriptedServer(() => released);
    const client = clientFor(server, { maxConnections: 2, maxQueue: 3 });
    const events = collect('call');
    const admitted = Array.from({ length: 5 }, () => client.getChallenge());

    await assert.rejects(client.getChallenge(), { code: 'unavailable', message: /maxQueue/ });
    assert.deepEqual(
      events.map(({ outcome, endpoint }) => [outcome, endpoint]),
      [['unavailable', undefined]],
    );
    release(challengeReply());
    await Promise.all(admitted);
    assert.equal(new Set(server.requests.map(({ socket }) => socket)).size, 2);
  });

  it('never send a waiting call that was aborted, and free its place', async () => {
    const server = await scriptedServer(() => sleep(100, challengeReply()));
    const client = clientFor(server, { maxConnections: 1, maxQueue: 1 });
    const running = client.getChallenge();
    await assert.rejects(
      client.verifySignedChallenge({ ...answer, signal: AbortSignal.timeout(10) }),
      { name: 'TimeoutError' },
    );
    await Promise.all([running, client.getChallenge()]);
    assert.deepEqual(
      server.requests.map(({ operation }) => operation),
      Array(2).fill('GetArcotIDChallenge'),
    );
  });

  it('count the wait against the deadline, and recover afterwards', async () => {
    let script = silent;
    const client = clientFor(await scriptedServer((request) => script(request)), {
      maxConnections: 1,
      timeout: 1000,
    });
    const errors = await Promise.all([1, 2, 3].map(() => rejection(client.getChallenge())));
    assert.deepEqual(
      errors.map(({ code }) => code),
      Array(3).fill('timeout'),
    );
    script = always();
    assert.ok((await client.getChallenge()).challenge);
  });

  it('end running, waiting and later calls on close, and leave no socket', async () => {
    const server = await scriptedServer(silent);
    const { client, spare } = await withSpare(server, { maxConnections: 1, timeout: 20_000 });
    const calls = [rejection(client.getChallenge()), rejection(client.getChallenge())];
    await until(() => server.requests.length === 1);
    await client.close();
    for (const { code, message } of await Promise.all([
      ...calls,
      rejection(client.getChallenge()),
    ])) {
      assert.deepEqual([code, message], ['unavailable', 'The AuthMinder client is closed.']);
    }
    await until(() => server.requests[0].socket.destroyed);
    assert.equal(spare.requests.length, 0);
  });
});
