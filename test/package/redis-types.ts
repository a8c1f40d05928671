// Compiled, never run.
import { Cluster, Redis } from 'ioredis';
import { PostgresState, RedisState, type SharedState } from 'passport-arcotid';
import { Pool } from 'pg';
import { createClient, createCluster } from 'redis';

// @ts-expect-error: a client, not its address
new RedisState('redis://localhost');

const states: SharedState[] = [
  new RedisState(createClient()),
  new RedisState(createCluster({ rootNodes: [] })),
  new RedisState(new Redis(), { prefix: 'app:' }),
  new RedisState(new Cluster([])),
  new PostgresState(new Pool(), { table: 'app.state' }),
];
export default states;
