import { catchUp } from '../../adapters/sessions';
import type { ChallengeStore } from '../store';
import { MemoryChallengeStore } from './memory';
import { RedisChallengeStore } from './redis';
import { SessionChallengeStore } from './session';

const OURS: unknown[] = [SessionChallengeStore, MemoryChallengeStore, RedisChallengeStore];

/** Our stores read the session as they save. The application's own gets an up-to-date copy. */
export function withFreshSession(store: ChallengeStore): ChallengeStore {
  if (OURS.includes(store.constructor)) return store;
  return {
    async save(req, id, pending) {
      await catchUp(req);
      await store.save(req, id, pending);
    },
    take: (req, id) => store.take(req, id),
  };
}
