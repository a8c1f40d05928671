// For express-session 1, cookie-session 2, @fastify/session 11, @fastify/secure-session 8 and
// koa-session 5 to 7. This file is all that the rest of the package knows of sessions.
//
// What they do: some keep a session in a store, and some in its cookie. Some save a new session only
// after its response has left.
//
// Without this file: a signed challenge could arrive before its challenge is stored, and a request
// that has waited for AuthMinder could undo a logout. session-sync.ts deals with the second.
import { storedConnectSession } from './connect-sessions';
import { isRevokedCookie, koaContextOf, storedKoaSession } from './koa-session';
import { SessionSync } from './session-sync';
import { withSessionLock } from './session-lock';
import {
  type Callback,
  fromCallback,
  type Session,
  sessionOf,
  type SessionRequest,
} from './stored-session';

export { sessionIdOf } from './connect-sessions';
export { sessionOf, type SessionRequest } from './stored-session';

const syncBySession = new WeakMap<object, SessionSync | undefined>();

/** Nothing for a session that no other request can reach: a new one, or one in a cookie. */
function syncOf(req: SessionRequest): SessionSync | undefined {
  const session = sessionOf(req);
  if (!session) return undefined;
  if (!syncBySession.has(session)) {
    const ctx = koaContextOf(req);
    const stored = ctx ? storedKoaSession(ctx) : storedConnectSession(req);
    syncBySession.set(session, stored && new SessionSync(session, stored));
  }
  return syncBySession.get(session);
}

/**
 * Replaces one of our keys in the session as it is now, and waits until that is stored. `change`
 * returns nothing to leave the key alone. It is not called if the session has ended.
 */
export async function updateSession(
  req: SessionRequest,
  key: string,
  change: (storedValue: unknown) => object | undefined,
): Promise<void> {
  const sync = syncOf(req);
  if (sync) return sync.updateKey(key, change);

  const session = sessionOf(req) ?? {};
  const value = change(session[key]);
  if (!value) return;
  // We assign the whole value, because some middlewares do not notice a change inside one.
  session[key] = value;
  await withSessionLock(session, () => saveNewSession(req, session));
}

/**
 * express-session saves a new session only as the response ends, so the signed challenge could
 * arrive before the challenge is stored. We save it now. koa-session saves in time by itself,
 * unless the application has switched `autoCommit` off.
 */
async function saveNewSession(req: SessionRequest, session: Session): Promise<void> {
  const ctx = koaContextOf(req);
  if (ctx) {
    if (ctx.sessionOptions.autoCommit === false) await ctx.session.manuallyCommit();
    return;
  }

  // A session without `save` lives in its cookie, which leaves with the response.
  if (typeof session.save !== 'function') return;
  const save = session.save.bind(session) as (done: Callback) => unknown;
  await fromCallback((done) => {
    const returned = save(done);
    // Some sessions return a promise, and never call back.
    return returned instanceof Promise && returned.then(() => done());
  });
}

/** Reads the stored session before a wait, as the baseline from which `refreshSession` finds changes. */
export async function recordSessionBeforeWait(req: SessionRequest): Promise<void> {
  const sync = syncOf(req);
  if (!sync?.lastSeen) await sync?.refresh();
}

/** Brings `req.session` up to date with what the browser's other requests have done. */
export async function refreshSession(req: SessionRequest): Promise<void> {
  await syncOf(req)?.refresh();
}

/** Runs work that waits for AuthMinder. However that ends, `req.session` is up to date afterwards. */
export async function refreshingSessionAfter<T>(
  req: SessionRequest,
  work: () => Promise<T>,
): Promise<T> {
  await recordSessionBeforeWait(req);
  const seenBefore = syncOf(req)?.lastSeen;
  try {
    return await work();
  } finally {
    // Work that ends by storing a challenge has just read the store, so a second read is spared.
    const hasReadStore = syncOf(req)?.lastSeen !== seenBefore;
    if (!hasReadStore) await refreshSession(req);
  }
}

/** Whether the session has ended, or changed who is logged in, since this request loaded it. */
export function hasLoginChanged(req: SessionRequest): boolean {
  const ctx = koaContextOf(req);
  if (ctx && sessionOf(req) && isRevokedCookie(ctx)) return true;
  return syncOf(req)?.hasLoginChanged ?? false;
}

/**
 * Call this before a login. With `keepSessionInfo`, Passport copies `req.session` into a new session,
 * and that copy may still hold the challenge that we have just removed from the store.
 */
export function prepareSessionForLogin(req: SessionRequest): void {
  syncOf(req)?.copyOurKeys();
}
