import { createHash, randomBytes } from 'node:crypto';
import { isObject } from '../../common/objects';
import { sessionOf, type SessionRequest, storedId, updateSession } from '../../adapters/sessions';
import { MAX_PER_SESSION } from '../store';

/** The key names the format's version: sessions outlive a deployment. */
const SESSION_KEY = 'arcotid:owner:v1';

interface Owner {
  name: string;
  /** The IDs of its latest challenges, oldest first. */
  recent: string[];
}

/**
 * Where a store outside the session keeps a challenge. The owner is part of the key, so another
 * browser's attempt can neither find nor spend it.
 */
export function keyOf(req: SessionRequest, id: string): string {
  const session = sessionOf(req);
  return key(session ? ownerOf(req, session[SESSION_KEY]).name : 'anyone', id);
}

interface Claim {
  key: string;
  /** The keys of the owner's challenges that are now over the cap. */
  surplus: string[];
}

/** Records a new challenge as this browser's. Gives nothing if its session has ended. */
export async function claim(req: SessionRequest, id: string): Promise<Claim | undefined> {
  if (!sessionOf(req)) return { key: keyOf(req, id), surplus: [] };

  let claimed: Claim | undefined;
  // Writing also makes a new session last until the answer comes.
  await updateSession(req, SESSION_KEY, (stored): Owner => {
    const { name, recent: earlier } = ownerOf(req, stored);
    const recent = [...earlier.filter((other) => other !== id), id];
    const surplus = recent.splice(0, recent.length - MAX_PER_SESSION);
    claimed = { key: key(name, id), surplus: surplus.map((old) => key(name, old)) };
    return { name, recent };
  });
  return claimed;
}

function ownerOf(req: SessionRequest, stored: unknown): Owner {
  if (isObject(stored) && typeof stored.name === 'string' && Array.isArray(stored.recent)) {
    return stored as unknown as Owner;
  }
  // From the session ID where there is one, so that parallel tabs agree; hashed, as it is a secret.
  const sessionID = storedId(req);
  const bytes = sessionID ? createHash('sha256').update(sessionID).digest() : randomBytes(16);
  return { name: bytes.toString('base64url', 0, 16), recent: [] };
}

function key(owner: string, id: string): string {
  return `${owner}:${id}`;
}
