import { randomBytes } from 'node:crypto';
import {
  readLatest,
  type Session,
  sessionOf,
  type SessionRequest,
  storedId,
  writeSession,
} from './session';
import { SpentTickets, type Ticket } from './spent-tickets';
import { type ChallengeStore, isLive, MAX_PER_SESSION, type PendingChallenge } from './store';

/** The key names the format's version: sessions outlive a deployment. */
const SESSION_KEY = 'arcotid:pending:v1';

type Entry = PendingChallenge & Ticket & { id: string };

// Shared by all instances, since they all use the same place in the session.
const spent = new SpentTickets();
const lastUpdates = new Map<unknown, Promise<unknown>>();

/**
 * Keeps challenges in the session, so any instance can take the answer. Single use is exact within
 * a process; two instances that get the same answer at the same moment may both accept it.
 */
export class SessionChallengeStore implements ChallengeStore {
  save(req: object, id: string, pending: PendingChallenge): Promise<void> {
    const entry: Entry = {
      ...pending,
      id,
      nonce: randomBytes(12).toString('base64url'),
      issuedAt: Date.now(),
    };
    return inTurn(req, async (session, entries) => {
      const others = entries.filter((other) => other.id !== id);
      await writeSession(session, SESSION_KEY, [...others, entry].slice(-MAX_PER_SESSION));
    });
  }

  take(req: object, id: string): Promise<PendingChallenge | undefined> {
    return inTurn(req, async (session, entries) => {
      const entry = entries.find((candidate) => candidate.id === id);
      if (!entry || !spent.spend(entry)) return undefined;

      await writeSession(
        session,
        SESSION_KEY,
        entries.filter((other) => other !== entry),
      );
      const { id: _, nonce, issuedAt, ...pending } = entry;
      return pending;
    });
  }
}

/** Runs one session's updates one after another, so that two tabs do not overwrite each other. */
async function inTurn<T>(
  req: SessionRequest,
  update: (session: Session, entries: Entry[]) => Promise<T>,
): Promise<T> {
  const session = sessionOf(req);
  if (!session) {
    throw new Error(
      'ArcotID login needs a session: add express-session before Passport, ' +
        'or set "store" to a MemoryChallengeStore or a RedisChallengeStore.',
    );
  }
  const run = async (): Promise<T> => {
    const stored = await readLatest(req, session, SESSION_KEY);
    return update(session, Array.isArray(stored) ? (stored.filter(isLive) as Entry[]) : []);
  };

  const key = storedId(req) ?? session;
  const result = lastUpdates.get(key)?.then(run, run) ?? run();
  lastUpdates.set(key, result);
  try {
    return await result;
  } finally {
    if (lastUpdates.get(key) === result) lastUpdates.delete(key);
  }
}
