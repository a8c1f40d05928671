import { sessionOf, type SessionRequest, updateSession } from '../../adapters/sessions';
import { newTicket, SpentTickets, type Ticket } from '../spent-tickets';
import { type ChallengeStore, isLive, MAX_PER_SESSION, type PendingChallenge } from '../store';

/** The key names the format's version: sessions outlive a deployment. */
const SESSION_KEY = 'arcotid:pending:v1';

type Entry = PendingChallenge & Ticket & { id: string };

// One for the process, since every SessionChallengeStore uses the same key in the session.
const spent = new SpentTickets();

/**
 * Keeps challenges in the session, so any instance can serve the second request. Single use is exact within
 * a process; two instances that get the same signed challenge at the same moment may both accept it.
 */
export class SessionChallengeStore implements ChallengeStore {
  save(req: object, id: string, pending: PendingChallenge): Promise<void> {
    return updateEntries(req, (entries) => {
      const others = entries.filter((other) => other.id !== id);
      return [...others, { ...pending, id, ...newTicket() }].slice(-MAX_PER_SESSION);
    });
  }

  async take(req: object, id: string): Promise<PendingChallenge | undefined> {
    let taken: PendingChallenge | undefined;
    await updateEntries(req, (entries) => {
      const entry = entries.find((candidate) => candidate.id === id);
      if (!entry || !spent.spend(entry)) return undefined;
      const { id: _, nonce, issuedAt, ...pending } = entry;
      taken = pending;
      return entries.filter((other) => other !== entry);
    });
    return taken;
  }
}

async function updateEntries(
  req: SessionRequest,
  change: (entries: Entry[]) => Entry[] | undefined,
): Promise<void> {
  if (!sessionOf(req)) {
    throw new Error(
      'ArcotID login needs a session: add express-session before Passport, ' +
        'or set "store" to a MemoryChallengeStore or a RedisChallengeStore.',
    );
  }
  await updateSession(req, SESSION_KEY, (stored) =>
    change(Array.isArray(stored) ? (stored.filter(isLive) as Entry[]) : []),
  );
}
