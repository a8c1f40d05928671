import {
  check,
  checkOptions,
  DURATION,
  required,
  rule,
  STRING,
  withMethods,
} from '../../common/options';
import { within } from '../../common/deadline';
import { registerWithOwner, keyOf } from './ownership';
import { type ChallengeStore, isLive, type PendingChallenge } from '../store';

interface NodeRedis {
  pSetEx(key: string, milliseconds: number, value: string): Promise<unknown>;
  getDel(key: string): Promise<unknown>;
}

interface IoRedis {
  psetex(key: string, milliseconds: number, value: string): Promise<unknown>;
  getdel(key: string): Promise<unknown>;
}

export interface RedisChallengeStoreOptions {
  /** Starts every key. Default `'arcotid:'`. */
  prefix?: string | undefined;
  /** For each command, in milliseconds. Default 2000. */
  timeout?: number | undefined;
}

/** Part of every key, since pending challenges outlive a deployment. */
const FORMAT = 'v1:';

const NODE_REDIS = withMethods('a node-redis client', 'pSetEx', 'getDel');
const IO_REDIS = withMethods('an ioredis client', 'psetex', 'getdel');
const CLIENT = rule(
  'a node-redis or ioredis client',
  (client) => NODE_REDIS.test(client) || IO_REDIS.test(client),
);
const RULES = { prefix: STRING, timeout: DURATION };

/**
 * Keeps challenges in Redis 6.2 or later, with exact single use among all instances. Each command
 * touches one key, so Redis Cluster works.
 */
export class RedisChallengeStore implements ChallengeStore {
  readonly #redis: NodeRedis;
  readonly #prefix: string;
  readonly #timeout: number;

  constructor(redisClient: NodeRedis | IoRedis, options: RedisChallengeStoreOptions = {}) {
    check('redisClient', redisClient, required(CLIENT));
    checkOptions(options, RULES);
    this.#redis =
      'getDel' in redisClient
        ? redisClient
        : {
            pSetEx: redisClient.psetex.bind(redisClient),
            getDel: redisClient.getdel.bind(redisClient),
          };
    this.#prefix = (options.prefix ?? 'arcotid:') + FORMAT;
    this.#timeout = options.timeout ?? 2000;
  }

  async save(req: object, id: string, pending: PendingChallenge): Promise<void> {
    const registration = await registerWithOwner(req, id);
    if (!registration) return;
    const { key, pushedOut } = registration;
    const ttl = Math.max(1, Math.ceil(pending.expiresAt - Date.now()));
    await Promise.all([
      this.#withTimeout(() => this.#redis.pSetEx(this.#prefix + key, ttl, JSON.stringify(pending))),
      ...pushedOut.map((old) => this.#remove(old)),
    ]);
  }

  async take(req: object, id: string): Promise<PendingChallenge | undefined> {
    const stored = await this.#remove(keyOf(req, id));
    try {
      const pending: unknown = JSON.parse(String(stored));
      return isLive(pending) ? pending : undefined;
    } catch {
      return undefined;
    }
  }

  /** Reads and deletes in one step, so only one caller ever gets the value. */
  #remove(key: string): Promise<unknown> {
    return this.#withTimeout(() => this.#redis.getDel(this.#prefix + key));
  }

  /** Both clients queue commands while Redis is away, and by default would wait a long time. */
  async #withTimeout(command: () => Promise<unknown>): Promise<unknown> {
    try {
      const reply = command() as Promise<unknown> | undefined;
      if (reply) return await within(this.#timeout, reply);
    } catch (error) {
      // Only its message is kept: the client's error can hold the arguments of an AUTH command.
      const cause = error instanceof Error ? error.message : undefined;
      throw Object.assign(new Error('The Redis challenge store is unavailable.', { cause }), {
        code: 'unavailable',
        status: 503,
        statusCode: 503,
      });
    }
    throw new TypeError(
      '"redisClient" gives no promises, as node-redis does in legacy mode. ' +
        'Pass its "v4" property, or the client on which you called legacy().',
    );
  }
}
