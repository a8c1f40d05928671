import assert from 'node:assert/strict';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { startApp } from '../../support/app.mjs';
import { afterTest } from '../../support/cleanup.mjs';
import { collect, until } from '../../support/events.mjs';
import { faultyProxy } from '../../support/faulty-proxy.mjs';
import { seeded } from '../../support/random.mjs';
import { developmentServer, forwardTo, scriptedServer } from '../../support/servers.mjs';

const LOGINS = 2000;
const AT_ONCE = 20;
const TROUBLES = ['drop', 'drop', 'cut', 'cut', 'delay', 'delay', 'delay', 'swallow'];

const tally = (items) =>
  items.reduce((counts, item) => ({ ...counts, [item]: (counts[item] ?? 0) + 1 }), {});

/** Every socket that this process opens as a client, from now until the test ends. */
function outgoingSockets() {
  const sockets = [];
  const listener = ({ socket }) => sockets.push(socket);
  subscribe('net.client.socket', listener);
  afterTest(() => unsubscribe('net.client.socket', listener));
  return sockets;
}

describe('on a network that drops, delays, cuts and restarts', () => {
  it(`${LOGINS} logins all end, none wrongly, and no verification arrives twice`, async function () {
    this.timeout(180_000);
    const [plans, network] = [seeded('logins'), seeded('network')];
    const users = Array.from({ length: 10 }, (_, index) => ({
      userName: `user${index}`,
      password: `pw${index}`,
    }));
    const server = await developmentServer({ users, maxFailures: LOGINS });
    const recorder = await scriptedServer(forwardTo(server));

    const played = [];
    const trouble = (direction) => {
      const kind = TROUBLES[network.below(150)];
      if (kind) played.push(`${kind} ${direction}`);
      return kind;
    };
    const proxies = [
      await faultyProxy(recorder.endpoint, trouble),
      await faultyProxy(recorder.endpoint, trouble),
    ];
    const endpoint = proxies.map((proxy) => proxy.endpoint);
    const app = await startApp({ server, options: { endpoint, timeout: 1000, endpointRest: 20 } });
    const calls = collect('call');
    const sockets = outgoingSockets();

    async function logIn({ user, right }) {
      const browser = app.browser();
      const first = await browser.post('/login');
      if (first.status !== 401) return first;
      const password = right ? user.password : 'wrong';
      const signedChallenge = await server.sign({
        ...user,
        password,
        challenge: first.body.challenge,
      });
      const second = await browser.post('/login').send({ signedChallenge });
      if (second.status === 200) {
        assert.deepEqual([right, second.body.user.userName], [true, user.userName]);
      }
      if (second.status === 401) assert.equal(right, false, 'an outage was reported as a refusal');
      return second;
    }

    const statuses = [];
    let started = 0;
    async function browse() {
      while (started < LOGINS) {
        const number = started++;
        const plan = { user: plans.pick(users), right: plans.below(3) > 0 };
        const proxy = proxies[Math.floor(number / 200) % 2];
        if (number % 200 === 100) proxy.stop();
        if (number % 200 === 150) await proxy.restart();
        statuses.push((await logIn(plan)).status);
      }
    }
    await Promise.all(Array.from({ length: AT_ONCE }, browse));

    const {
      200: admitted,
      401: refused,
      502: garbled = 0,
      503: unavailable,
      504: late,
    } = tally(statuses);
    assert.equal(admitted + refused + garbled + unavailable + late, LOGINS);
    assert.ok(admitted > LOGINS / 3 && refused > LOGINS / 6, JSON.stringify(tally(statuses)));
    assert.equal(Object.keys(tally(played)).length, 8, 'each trouble must occur in each direction');
    const verified = calls.filter(
      ({ operation, outcome }) => operation.startsWith('Verify') && outcome === 'success',
    );
    assert.equal(new Set(verified.map((call) => call.endpoint)).size, 2);

    const delivered = recorder.requests.flatMap(
      ({ body }) => /<\w+:signedChallenge[^>]*>([^<]+)/.exec(body)?.[1] ?? [],
    );
    assert.ok(delivered.length >= admitted + refused);
    assert.equal(new Set(delivered).size, delivered.length);

    // Without close(), which would hide a leak. The recorder's own connections end with its server.
    await server.close();
    assert.ok(sockets.length > LOGINS);
    await until(
      () =>
        sockets.every((socket) => socket.destroyed) &&
        proxies.every((proxy) => proxy.sockets.size === 0),
    );
  });
});
