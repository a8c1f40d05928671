import { Cluster, Redis } from 'ioredis';
import { createClient, createCluster } from 'redis';
import { afterTest, temporaryFolder } from './cleanup.mjs';
import { until } from './events.mjs';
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

/** A real Redis Cluster of that many primaries. Even one refuses a command whose keys span slots. */
export async function startCluster(size) {
  const nodes = [];
  for (let index = 0; index < size; index++) {
    const bus = (await deadEndpoint()).port;
    const settings = `--cluster-enabled yes --cluster-port ${bus} --cluster-announce-ip 127.0.0.1`;
    const node = await startRedis(...settings.split(' '));
    const admin = await REDIS_CLIENTS.ioredis(node.url);
    const [from, to] = [index, index + 1].map((part) => Math.floor((16_384 * part) / size));
    await admin.cluster('ADDSLOTSRANGE', from, to - 1);
    if (index > 0) await admin.cluster('MEET', '127.0.0.1', nodes[0].port, nodes[0].bus);
    nodes.push({ ...node, bus, admin });
  }
  for (const { admin } of nodes) {
    await until(async () => (await admin.cluster('INFO')).includes('cluster_state:ok'));
  }
  return nodes;
}

export const CLUSTER_CLIENTS = {
  async 'node-redis'(url) {
    const client = createCluster({ rootNodes: [{ url }] }).on('error', () => {});
    afterTest(() => client.destroy());
    await client.connect();
    return client;
  },
  async ioredis(url) {
    const client = new Cluster([url], { lazyConnect: true }).on('error', () => {});
    afterTest(() => client.disconnect());
    await client.connect();
    return client;
  },
};
