import { checkOptions, COUNT } from '../../common/options';
import { ExpiringMap } from '../../common/expiring-map';
import { registerWithOwner, keyOf } from './ownership';
import type { ChallengeStore, PendingChallenge } from '../store';

export interface MemoryChallengeStoreOptions {
  /** How many challenges may be pending; beyond it the oldest are dropped. Default 20000. */
  max?: number | undefined;
}

/** Keeps challenges in this process, with or without sessions. */
export class MemoryChallengeStore implements ChallengeStore {
  readonly #pending: ExpiringMap<PendingChallenge>;

  constructor(options: MemoryChallengeStoreOptions = {}) {
    checkOptions(options, { max: COUNT });
    this.#pending = new ExpiringMap(options.max ?? 20_000);
  }

  async save(req: object, id: string, pending: PendingChallenge): Promise<void> {
    const registration = await registerWithOwner(req, id);
    if (!registration) return;
    const { key, pushedOut } = registration;
    for (const old of pushedOut) this.#pending.take(old);
    this.#pending.set(key, pending);
  }

  take(req: object, id: string): Promise<PendingChallenge | undefined> {
    return Promise.resolve(this.#pending.take(keyOf(req, id)));
  }
}
