// All that the rest of the package does with a session. We write one key into it, once, and after a
// wait for AuthMinder we look whether it has ended.
import { createHash, randomBytes } from 'node:crypto';
import { within } from '../../common/deadline';
import { isObject } from '../../common/objects';
import { unavailable } from '../../common/unavailable';
import { saveSession, storedSessionOf } from './middlewares';
import { loginIn, removeLoginFrom, removeUser, type Session, sessionOf } from './request';

export { identityOfRequest, removeUser, sessionOf, userOf } from './request';
export { type ConnectStore, fromCallback, getFrom } from './store';

/** Our marker, `{ name }`. The key names the format's version, since sessions outlive a deployment. */
const OWNER_KEY = 'arcotid:owner:v1';

/** Who was logged in when each copy was loaded. The store still says so if this request has changed that. */
const loadedLogins = new WeakMap<Session, string | undefined>();
/** The copies to which their own request has added the marker. */
const newlyMarked = new WeakSet<Session>();

export function holdsLogin(req: object): boolean {
  const session = sessionOf(req);
  return session !== undefined && loginIn(session, req) !== undefined;
}

/** Call it before the request can end its login or make another. */
export function noteLoadedLogin(req: object): void {
  const session = sessionOf(req);
  if (session && !loadedLogins.has(session)) loadedLogins.set(session, whoIsLoggedIn(session, req));
}

/** Takes the user from the request, and from its session, where a route could load them again. */
export function endLogin(req: object): void {
  removeUser(req);
  const session = sessionOf(req);
  if (session && holdsLogin(req)) removeLoginFrom(session, req);
}

/**
 * The name of this browser in the key of each of its challenges and codes, so that another browser's
 * attempt can neither find nor spend one.
 */
export function ownerOf(req: object): string {
  const session = sessionOf(req);
  if (!session) return 'anyone';
  const marked = markedName(session);
  if (marked !== undefined) return marked;

  // Two tabs that ask at once must choose the same name, so it comes from the session's ID where
  // there is one. That ID is a secret, so only its hash goes into a key.
  const id = storedSessionOf(req)?.id;
  const bytes = id ? createHash('sha256').update(id).digest() : randomBytes(16);
  return bytes.toString('base64url', 0, 16);
}

/** The same name, for a request that is about to store something. It makes sure that the next request has it too. */
export async function lastingOwnerOf(req: object, timeout: number): Promise<string> {
  const [session, name] = [sessionOf(req), ownerOf(req)];
  if (!session || markedName(session) || (holdsLogin(req) && storedSessionOf(req))) return name;

  // An empty session is not stored, and gets no cookie. We save it before the wait for AuthMinder,
  // because a save after it could undo what another tab has done meanwhile.
  session[OWNER_KEY] = { name };
  newlyMarked.add(session);
  await askSessionStore(req, timeout, () => saveSession(req, session));
  return name;
}

/**
 * Runs work that waits for AuthMinder, during which another tab may log out, or log in. If one has,
 * this request's copy of the session is ended, however the work ends, so that no middleware brings it back.
 */
export async function watchingSession<T>(
  req: object,
  timeout: number,
  work: () => Promise<T>,
): Promise<{ result: T; hasSessionEnded: boolean }> {
  const result = await work().catch(async (error: unknown) => {
    await endCopyIfSessionEnded(req, timeout).catch(() => undefined); // The first error says more.
    throw error;
  });
  return { result, hasSessionEnded: await endCopyIfSessionEnded(req, timeout) };
}

export async function endCopyIfSessionEnded(req: object, timeout: number): Promise<boolean> {
  const [copy, session] = [sessionOf(req), storedSessionOf(req)];
  if (!copy || !session) return false;
  const own = whoIsLoggedIn(copy, req);
  const loaded = loadedLogins.has(copy) ? loadedLogins.get(copy) : own;
  // A session without any of these may be new, and so not in the store yet.
  if (!own && !loaded && !markedName(copy)) return false;

  const stored = await askSessionStore(req, timeout, () => session.read());
  if (stored && [own, loaded].includes(whoIsLoggedIn(stored, req))) return false;
  session.discardCopy(stored);
  session.stopSaving();
  return true;
}

/** Makes a session store that fails or stays silent an error with status 503. */
export async function askSessionStore<T>(
  req: object,
  timeout: number,
  ask: () => Promise<T>,
): Promise<T> {
  try {
    return await within(timeout, ask());
  } catch (error) {
    // Otherwise the middleware would hold the 503 back, while it waits for the same store.
    storedSessionOf(req)?.stopSaving();
    // koa-session saves a copy that differs from what it has loaded, whatever we do.
    const copy = sessionOf(req);
    if (copy && newlyMarked.has(copy)) Reflect.deleteProperty(copy, OWNER_KEY);
    throw unavailable('The session store is unavailable.', error);
  }
}

function markedName(session: Session): string | undefined {
  const owner = session[OWNER_KEY];
  return isObject(owner) && typeof owner.name === 'string' ? owner.name : undefined;
}

/**
 * A text for comparing two logins. `req.user` is often the very object in the session, and an
 * application may note things on it. So if it has fields that name a user, only those count.
 */
function whoIsLoggedIn(session: Session, req: object): string | undefined {
  const login = loginIn(session, req);
  const { id, userName, orgName, loginStamp } = Object(login) as Session;
  const isNamed = (id ?? userName ?? loginStamp) !== undefined;
  return JSON.stringify(isNamed ? [id, userName, orgName, loginStamp] : login);
}
