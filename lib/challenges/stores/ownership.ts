// Ties a challenge that is kept outside the session to one browser. The session holds a random name,
// its "owner", which is part of the key of each of its challenges.
import { createHash, randomBytes } from 'node:crypto';
import { isObject } from '../../common/objects';
import {
  sessionOf,
  type SessionRequest,
  sessionIdOf,
  updateSession,
} from '../../adapters/sessions';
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

interface Registration {
  /** Where the new challenge belongs. */
  key: string;
  /** The keys of the owner's oldest challenges, which the store must delete to make room. */
  pushedOut: string[];
}

/** Records a new challenge as this browser's. Gives nothing if its session has ended. */
export async function registerWithOwner(
  req: SessionRequest,
  id: string,
): Promise<Registration | undefined> {
  if (!sessionOf(req)) return { key: keyOf(req, id), pushedOut: [] };

  let registration: Registration | undefined;
  // This write also has a new session saved, so that it is still there at the second request.
  await updateSession(req, SESSION_KEY, (stored): Owner => {
    const { name, recent: earlier } = ownerOf(req, stored);
    const recent = [...earlier.filter((other) => other !== id), id];
    const pushedOut = recent.splice(0, recent.length - MAX_PER_SESSION);
    registration = { key: key(name, id), pushedOut: pushedOut.map((old) => key(name, old)) };
    return { name, recent };
  });
  return registration;
}

function ownerOf(req: SessionRequest, stored: unknown): Owner {
  if (isObject(stored) && typeof stored.name === 'string' && Array.isArray(stored.recent)) {
    return stored as unknown as Owner;
  }
  // Two tabs that ask at once must choose the same name, so it comes from the session's ID where
  // there is one. That ID is a secret, so only its hash goes into a key.
  const sessionID = sessionIdOf(req);
  const bytes = sessionID ? createHash('sha256').update(sessionID).digest() : randomBytes(16);
  return { name: bytes.toString('base64url', 0, 16), recent: [] };
}

/** The key begins with the format's version, since pending challenges outlive a deployment. */
function key(owner: string, id: string): string {
  return `v1:${owner}:${id}`;
}
