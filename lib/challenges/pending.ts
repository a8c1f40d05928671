// Where a challenge waits between the two requests of a login. It is a record of its own, in the
// `sharedState` or else in the session store, and never inside the application's session.
import { createHash } from 'node:crypto';
import { askSessionStore, type ConnectStore, fromCallback, getFrom } from '../adapters/sessions';
import { isObject } from '../common/objects';
import { asciiJson, takeRecord } from '../state/records';
import { needsSharedState, type SharedState } from '../state/shared-state';

/** Plain JSON, with no secret in it. */
export interface PendingChallenge {
  /** Milliseconds since the epoch. */
  expiresAt: number;
  clientTxnId: string;
  orgName?: string;
}

export interface PendingChallenges {
  /** `ttl` is a whole number of milliseconds. */
  put(key: string, pending: PendingChallenge, ttl: number): Promise<void>;
  /** Gives the challenge at most once. */
  take(key: string): Promise<PendingChallenge | undefined>;
}

/** The key begins with the format's version, since pending challenges outlive a deployment. */
export function challengeKey(owner: string, id: string): string {
  return `v1:${owner}:${id}`;
}

export function pendingChallengesFor(
  req: object,
  state: SharedState | undefined,
  timeout: number,
): PendingChallenges {
  if (state) return inState(state);
  const { sessionStore } = req as { sessionStore?: ConnectStore };
  if (sessionStore) return inSessionStore(req, sessionStore, timeout);
  throw needsSharedState(
    'Unless express-session or @fastify/session comes before it, an ArcotID login',
  );
}

/** The database itself ends a challenge's life, so the instances' clocks need not agree. */
function inState(state: SharedState): PendingChallenges {
  return {
    async put(key, pending, ttl) {
      // This fails only if the same browser already has that very challenge.
      await state.compareAndSwap(key, undefined, { value: asciiJson(pending), ttl });
    },
    take: async (key) => asPending((await takeRecord(state, key)).record),
  };
}

const RECORD_KEY = 'arcotid:challenge:v1';

/** A session store cannot read and delete in one step. So within this process, only the first request may try. */
const beingTaken = new Set<string>();

/** Each record looks like a small session, since a store may accept nothing else. */
function inSessionStore(req: object, store: ConnectStore, timeout: number): PendingChallenges {
  // As long as a session's own ID, and of the same characters.
  const idFor = (key: string): string =>
    createHash('sha256').update(key).digest().toString('base64url', 0, 24);

  async function getAndDestroy(id: string): Promise<unknown> {
    const record = await getFrom(store, id);
    if (record) await fromCallback((done) => store.destroy(id, done));
    return record?.[RECORD_KEY];
  }

  return {
    async put(key, pending, ttl) {
      // Stores differ in which of these three tells them when to drop a session.
      const cookie = { expires: new Date(pending.expiresAt), maxAge: ttl, originalMaxAge: ttl };
      const record = { cookie, [RECORD_KEY]: pending };
      await askSessionStore(req, timeout, () =>
        fromCallback((done) => store.set(idFor(key), record, done)),
      );
    },
    async take(key) {
      if (beingTaken.has(key)) return undefined;
      beingTaken.add(key);
      try {
        const stored = await askSessionStore(req, timeout, () => getAndDestroy(idFor(key)));
        const pending = asPending(stored);
        // Some stores drop a session late, or never.
        return pending && pending.expiresAt > Date.now() ? pending : undefined;
      } finally {
        beingTaken.delete(key);
      }
    },
  };
}

/** Stored data has been outside the process, so it is checked again on its way back in. */
function asPending(stored: unknown): PendingChallenge | undefined {
  const isPending =
    isObject(stored) &&
    typeof stored.expiresAt === 'number' &&
    typeof stored.clientTxnId === 'string' &&
    (stored.orgName === undefined || typeof stored.orgName === 'string');
  return isPending ? (stored as unknown as PendingChallenge) : undefined;
}
