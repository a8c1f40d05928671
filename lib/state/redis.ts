// Each script touches one key, so that Redis Cluster works too.
import { within } from '../common/deadline';
import {
  check,
  checkOptions,
  DURATION,
  required,
  rule,
  STRING,
  withMethods,
} from '../common/options';
import { unavailable } from '../common/unavailable';
import type { SharedState, StateEntry, StateReading } from './shared-state';

interface NodeRedis {
  /** We never call it. Only node-redis spells it in this way. */
  getDel: unknown;
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

interface IoRedis {
  /** We never call it. Other packages' clients have an `eval` with other parameters, but not this. */
  defineCommand: unknown;
  eval(script: string, numberOfKeys: number, ...keysAndArguments: string[]): Promise<unknown>;
}

/** Its `eval` goes to any node of the Cluster, and not to the one that has the key. */
interface NodeRedis4Cluster {
  sendCommand(key: string, isReadOnly: false, command: string[]): Promise<unknown>;
}

type Evaluate = (script: string, key: string, values: string[]) => Promise<unknown> | undefined;

export interface RedisStateOptions {
  /** Starts every key. Default `'arcotid:'`. */
  prefix?: string | undefined;
  /** For each command, in milliseconds. Default 2000. */
  timeout?: number | undefined;
}

const NODE_REDIS = withMethods('a node-redis client', 'eval', 'getDel');
const IO_REDIS = withMethods('an ioredis client', 'eval', 'defineCommand');
const CLIENT = rule(
  'a node-redis or ioredis client',
  (client) => NODE_REDIS.test(client) || IO_REDIS.test(client),
);
const RULES = { prefix: STRING, timeout: DURATION };

// In both scripts, an empty text stands for no value.
// The first reads with GETEX, which a replica refuses. The second must use GET: GETEX counts as a write,
// and once a script has written, Redis lets its SET pass the limit on memory.
const READ = `local time = redis.call('TIME')
return { redis.call('GETEX', KEYS[1]) or '', time[1], time[2] }`;

const COMPARE_AND_SWAP = `if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1`;

/** A `SharedState` in Redis 6.2 or later, or in a Redis Cluster. */
export class RedisState implements SharedState {
  readonly #evaluate: Evaluate;
  readonly #prefix: string;
  readonly #timeout: number;

  constructor(redisClient: NodeRedis | IoRedis, options: RedisStateOptions = {}) {
    check('redisClient', redisClient, required(CLIENT));
    checkOptions(options, RULES);
    this.#evaluate = evaluatorFor(redisClient);
    this.#prefix = options.prefix ?? 'arcotid:';
    this.#timeout = options.timeout ?? 2000;
  }

  async read(key: string): Promise<StateReading> {
    const reply = (await this.#run(READ, key)) as unknown[];
    // A client can be set to give buffers in place of texts.
    const [value, seconds, microseconds] = reply.map(String);
    return { value: value || undefined, now: Number(seconds) * 1000 + Number(microseconds) / 1000 };
  }

  async compareAndSwap(
    key: string,
    expected: string | undefined,
    next: StateEntry | undefined,
  ): Promise<boolean> {
    const values = [expected ?? '', next?.value ?? '', String(next?.ttl ?? 0)];
    return Number(await this.#run(COMPARE_AND_SWAP, key, ...values)) === 1;
  }

  async #run(script: string, key: string, ...values: string[]): Promise<unknown> {
    try {
      const reply = this.#evaluate(script, this.#prefix + key, values);
      // Both clients queue commands while Redis is away, and by default would wait a long time.
      if (reply) return await within(this.#timeout, reply);
    } catch (error) {
      throw unavailable(`The shared state in Redis ${problemBehind(error)}.`, error);
    }
    throw new TypeError(
      '"redisClient" gives no promises, as node-redis does in legacy mode. ' +
        'Pass its "v4" property, or the client on which you called legacy().',
    );
  }
}

function evaluatorFor(client: NodeRedis | IoRedis): Evaluate {
  if (!('getDel' in client)) return (script, key, values) => client.eval(script, 1, key, ...values);
  const isVersion4Cluster = 'masters' in client && !('withCommandOptions' in client);
  if (!isVersion4Cluster) {
    return (script, key, values) => client.eval(script, { keys: [key], arguments: values });
  }
  const cluster = client as unknown as NodeRedis4Cluster;
  return (script, key, values) =>
    cluster.sendCommand(key, false, ['EVAL', script, '1', key, ...values]);
}

function problemBehind(error: unknown): string {
  if (/READONLY/.test(String(error))) {
    return 'is a replica, which may be out of date. Connect to the primary';
  }
  if (/NOPERM|can't (run|access)|ACL failure/.test(String(error))) {
    return 'refuses this user, who needs EVAL, GET, GETEX, SET, DEL and TIME on the keys with our prefix';
  }
  return 'is unavailable';
}
