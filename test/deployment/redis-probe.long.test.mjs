import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { startInstances } from '../examples/promises/servers.mjs';
import { describeWithRedis } from '../support/redis.mjs';

/** The example's own times, in milliseconds. */
const [PROBE_INTERVAL, RECONNECT_INTERVAL, SOCKET_TIMEOUT] = [1000, 500, 5000];

const errorsOf = (instance) => instance.output().match(/^Redis: .*/gm) ?? [];

describeWithRedis('when Redis stalls, dies under a probe, and returns,', () => {
  it('the example reconnects in one loop, and then stays connected', async () => {
    const { redisServer, instances, urls, isServing } = await startInstances();
    redisServer.child.kill('SIGSTOP');
    // By then a probe has gone out, and has not yet timed out.
    await sleep(1.5 * PROBE_INTERVAL);
    const diedAt = performance.now();
    await redisServer.stop('SIGKILL');

    await sleep(6 * RECONNECT_INTERVAL);
    const attemptsOfOneLoop = 1 + Math.ceil((performance.now() - diedAt) / RECONNECT_INTERVAL);
    for (const instance of instances) {
      const attempts = errorsOf(instance).filter((line) => line.includes('ECONNREFUSED')).length;
      assert.ok(attempts > 0 && attempts <= attemptsOfOneLoop, `${attempts} attempts`);
    }

    await redisServer.startAgain();
    for (const url of urls) await isServing(url);
    const errors = instances.map(errorsOf);
    // A second loop leaves an idle socket behind, whose timeout would end the good connection.
    await sleep(SOCKET_TIMEOUT + PROBE_INTERVAL);
    assert.deepEqual(instances.map(errorsOf), errors);
  });
});
