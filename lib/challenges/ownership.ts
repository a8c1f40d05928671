import { createHash, randomBytes } from 'node:crypto';
import { isObject } from '../objects';
import { type Session, sessionOf, type SessionRequest, storedId, writeSession } from './session';
import { MAX_PER_SESSION } from './store';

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
  return key(session ? ownerOf(req, session).name : 'anyone', id);
}

/** Records a new challenge as this browser's. Returns its key, and those now over the cap. */
export async function claim(
  req: SessionRequest,
  id: string,
): Promise<{ key: string; surplus: string[] }> {
  const session = sessionOf(req);
  if (!session) return { key: keyOf(req, id), surplus: [] };

  const { name, recent: earlier } = ownerOf(req, session);
  const recent = [...earlier.filter((other) => other !== id), id];
  const surplus = recent.splice(0, recent.length - MAX_PER_SESSION);
  // Writing also makes a new session last until the answer comes.
  await writeSession(session, SESSION_KEY, { name, recent });
  return { key: key(name, id), surplus: surplus.map((old) => key(name, old)) };
}

function ownerOf(req: SessionRequest, session: Session): Owner {
  const stored = session[SESSION_KEY];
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
