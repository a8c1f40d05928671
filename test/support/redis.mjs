import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { afterTest, temporaryFolder } from './cleanup.mjs';
import { describeNeeding, NEEDS } from './needs.mjs';
import { start } from './process.mjs';
import { deadEndpoint } from './servers.mjs';

const program = NEEDS.redis.path;

export const describeWithRedis = (title, tests) => describeNeeding([NEEDS.redis], title, tests);

/** A real Redis on loopback, for the current test. */
export async function startRedis(...more) {
  const { port } = await deadEndpoint();
  const args = ['--port', `${port}`, '--bind', '127.0.0.1', '--save', '', ...more];
  const cwd = temporaryFolder();
  const startAgain = () => start(program, args, /Ready to accept/, { cwd });
  return { ...(await startAgain()), port, url: `redis://127.0.0.1:${port}`, startAgain };
}

export const REDIS_CLIENTS = {
  async 'node-redis'(url) {
    const client = await createClient({ url })
      .on('error', () => {})
      .connect();
    afterTest(() => client.destroy());
    return client;
  },
  async ioredis(url) {
    const client = new Redis(url, { lazyConnect: true }).on('error', () => {});
    afterTest(() => client.disconnect());
    await client.connect();
    return client;
  },
};
