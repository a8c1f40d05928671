import { type RedisClient, RedisCommands, type RedisOptions } from './redis-commands';
import type { SharedState, StateEntry, StateReading } from './shared-state';

export type RedisStateOptions = RedisOptions;

// In both scripts, an empty text stands for no value.
const READ = `local time = redis.call('TIME')
return { redis.call('GET', KEYS[1]) or '', time[1], time[2] }`;

const COMPARE_AND_SWAP = `if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1`;

/** A `SharedState` in Redis 6.2 or later, or in a Redis Cluster. */
export class RedisState implements SharedState {
  readonly #redis: RedisCommands;

  constructor(redisClient: RedisClient, options: RedisStateOptions = {}) {
    this.#redis = new RedisCommands(redisClient, options, 'The shared state in Redis');
  }

  async read(key: string): Promise<StateReading> {
    const reply = (await this.#redis.runScript(READ, key)) as unknown[];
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
    return Number(await this.#redis.runScript(COMPARE_AND_SWAP, key, ...values)) === 1;
  }
}
