// Compiled, never run.
import { Cluster, Redis } from 'ioredis';
import { RedisChallengeStore } from 'passport-arcotid';
import { createClient, createCluster } from 'redis';

new RedisChallengeStore(createClient());
new RedisChallengeStore(createCluster({ rootNodes: [] }));
new RedisChallengeStore(new Redis(), { prefix: 'app:' });
new RedisChallengeStore(new Cluster([]));
// @ts-expect-error: a client, not its address
new RedisChallengeStore('redis://localhost');
