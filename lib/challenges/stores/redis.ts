import { parseRecord } from '../../state/records';
import { type RedisClient, RedisCommands, type RedisOptions } from '../../state/redis-commands';
import { registerWithOwner, keyOf } from './ownership';
import { type ChallengeStore, isLive, type PendingChallenge, timeToLive } from '../store';

export type RedisChallengeStoreOptions = RedisOptions;

/** Keeps challenges in Redis 6.2 or later, or in a Redis Cluster, with exact single use among all instances. */
export class RedisChallengeStore implements ChallengeStore {
  readonly #redis: RedisCommands;

  constructor(redisClient: RedisClient, options: RedisChallengeStoreOptions = {}) {
    this.#redis = new RedisCommands(redisClient, options, 'The Redis challenge store');
  }

  async save(req: object, id: string, pending: PendingChallenge): Promise<void> {
    const registration = await registerWithOwner(req, id);
    if (!registration) return;
    const { key, pushedOut } = registration;
    await Promise.all([
      this.#redis.set(key, timeToLive(pending), JSON.stringify(pending)),
      ...pushedOut.map((old) => this.#redis.getAndDelete(old)),
    ]);
  }

  async take(req: object, id: string): Promise<PendingChallenge | undefined> {
    const pending = parseRecord(String(await this.#redis.getAndDelete(keyOf(req, id))));
    return isLive(pending) ? pending : undefined;
  }
}
