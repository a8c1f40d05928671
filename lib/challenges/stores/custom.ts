import { refreshSession } from '../../adapters/sessions';
import type { ChallengeStore } from '../store';
import { MemoryChallengeStore } from './memory';
import { RedisChallengeStore } from './redis';
import { SessionChallengeStore } from './session';
import { StateChallengeStore } from './state';

const OURS: unknown[] = [
  SessionChallengeStore,
  MemoryChallengeStore,
  RedisChallengeStore,
  StateChallengeStore,
];

/**
 * A challenge is saved after a wait for AuthMinder, when `req.session` may be out of date. Our own
 * stores allow for that. A store of the application's may not, so we refresh the session for it.
 */
export function withSessionRefresh(store: ChallengeStore): ChallengeStore {
  if (OURS.includes(store.constructor)) return store;
  return {
    async save(req, id, pending) {
      await refreshSession(req);
      await store.save(req, id, pending);
    },
    take: (req, id) => store.take(req, id),
  };
}
