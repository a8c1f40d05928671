// The few commands that we send, through node-redis or ioredis. Each touches one key, so that Redis
// Cluster works too.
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
import { unavailable } from './unavailable';

interface NodeRedis {
  pSetEx(key: string, milliseconds: number, value: string): Promise<unknown>;
  getDel(key: string): Promise<unknown>;
  eval?(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

interface IoRedis {
  psetex(key: string, milliseconds: number, value: string): Promise<unknown>;
  getdel(key: string): Promise<unknown>;
  eval?(script: string, numberOfKeys: number, ...keysAndArguments: string[]): Promise<unknown>;
}

export type RedisClient = NodeRedis | IoRedis;

export interface RedisOptions {
  /** Starts every key. Default `'arcotid:'`. */
  prefix?: string | undefined;
  /** For each command, in milliseconds. Default 2000. */
  timeout?: number | undefined;
}

const NODE_REDIS = withMethods('a node-redis client', 'pSetEx', 'getDel');
const IO_REDIS = withMethods('an ioredis client', 'psetex', 'getdel');
const CLIENT = rule(
  'a node-redis or ioredis client',
  (client) => NODE_REDIS.test(client) || IO_REDIS.test(client),
);
const RULES = { prefix: STRING, timeout: DURATION };

export class RedisCommands {
  readonly #client: RedisClient;
  readonly #prefix: string;
  readonly #timeout: number;

  /** `subject` begins the message of an outage. */
  constructor(
    client: RedisClient,
    options: RedisOptions,
    private readonly subject: string,
  ) {
    check('redisClient', client, required(CLIENT));
    checkOptions(options, RULES);
    this.#client = client;
    this.#prefix = options.prefix ?? 'arcotid:';
    this.#timeout = options.timeout ?? 2000;
  }

  set(key: string, milliseconds: number, value: string): Promise<unknown> {
    const [client, fullKey] = [this.#client, this.#prefix + key];
    return this.#send(() =>
      'getDel' in client
        ? client.pSetEx(fullKey, milliseconds, value)
        : client.psetex(fullKey, milliseconds, value),
    );
  }

  /** Reads and deletes in one step, so only one caller ever gets the value. */
  getAndDelete(key: string): Promise<unknown> {
    const [client, fullKey] = [this.#client, this.#prefix + key];
    return this.#send(() => ('getDel' in client ? client.getDel(fullKey) : client.getdel(fullKey)));
  }

  runScript(script: string, key: string, ...values: string[]): Promise<unknown> {
    const [client, fullKey] = [this.#client, this.#prefix + key];
    return this.#send(() =>
      'getDel' in client
        ? client.eval?.(script, { keys: [fullKey], arguments: values })
        : client.eval?.(script, 1, fullKey, ...values),
    );
  }

  /** Both clients queue commands while Redis is away, and by default would wait a long time. */
  async #send(command: () => Promise<unknown> | undefined): Promise<unknown> {
    try {
      const reply = command();
      if (reply) return await within(this.#timeout, reply);
    } catch (error) {
      throw unavailable(`${this.subject} is unavailable.`, error);
    }
    throw new TypeError(
      '"redisClient" gives no promises, as node-redis does in legacy mode. ' +
        'Pass its "v4" property, or the client on which you called legacy().',
    );
  }
}
