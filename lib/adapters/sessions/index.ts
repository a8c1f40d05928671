// All that the rest of the package does with the application's session. The tests hold what these
// files assume of each middleware against the real package.
import { connectKeeper } from './connect-sessions';
import {
  type Callback,
  calledBack,
  type Session,
  sessionOf,
  type SessionRequest,
} from './stored-session';
import { isRevokedCookie, koaContext, koaKeeper } from './koa-session';
import { SharedSession } from './session-sync';
import { inTurn } from './store-queue';

export { storedId } from './connect-sessions';
export { sessionOf, type SessionRequest } from './stored-session';

const known = new WeakMap<object, SharedSession | undefined>();

function sharedSessionOf(req: SessionRequest): SharedSession | undefined {
  const session = sessionOf(req);
  if (!session) return undefined;
  if (!known.has(session)) {
    const ctx = koaContext(req);
    const keeper = ctx ? koaKeeper(ctx) : connectKeeper(req);
    known.set(session, keeper && new SharedSession(session, keeper));
  }
  return known.get(session);
}

/**
 * Replaces one of our keys in the session as it is now, and waits until that is stored. `change`
 * gives nothing to leave it, and is not called if the session has ended.
 */
export async function updateSession(
  req: SessionRequest,
  key: string,
  change: (stored: unknown) => object | undefined,
): Promise<void> {
  const shared = sharedSessionOf(req);
  if (shared) return shared.update(key, change);

  const session = sessionOf(req) ?? {};
  const value = change(session[key]);
  if (!value) return;
  // A whole top-level value, which is all that some sessions notice.
  session[key] = value;
  await inTurn(session, () => saveUnshared(req, session));
}

/** express-session would save a new session only after its response. Koa's comes before it. */
async function saveUnshared(req: SessionRequest, session: Session): Promise<unknown> {
  const ctx = koaContext(req);
  if (ctx) return ctx.sessionOptions.autoCommit === false && ctx.session.manuallyCommit();

  // Without `save` the session is a cookie, which leaves with the response.
  if (typeof session.save !== 'function') return undefined;
  const save = session.save.bind(session) as (done: Callback) => unknown;
  return calledBack((done) => {
    const result = save(done);
    // Some sessions answer with a promise in place of the callback.
    return result instanceof Promise && result.then(() => done());
  });
}

/** Call before waiting for AuthMinder, so that `catchUp` can tell what has changed. */
export async function noteSession(req: SessionRequest): Promise<void> {
  const shared = sharedSessionOf(req);
  if (!shared?.latest) await shared?.withLatest();
}

/** Brings `req.session` up to date with what the browser's other requests have done. */
export async function catchUp(req: SessionRequest): Promise<void> {
  await sharedSessionOf(req)?.withLatest();
}

/** Waits for AuthMinder between those two. Work that ends in a write has caught up by itself. */
export async function keepingUp<T>(req: SessionRequest, work: () => Promise<T>): Promise<T> {
  await noteSession(req);
  const noted = sharedSessionOf(req)?.latest;
  try {
    return await work();
  } finally {
    if (sharedSessionOf(req)?.latest === noted) await catchUp(req);
  }
}

/** Whether another request has been seen to end the session, or to change who is logged in. */
export function loginChanged(req: SessionRequest): boolean {
  const ctx = koaContext(req);
  if (ctx && sessionOf(req) && isRevokedCookie(ctx)) return true;
  return sharedSessionOf(req)?.loginChanged ?? false;
}

/** Before a login, which may copy `req.session` into a new one: a spent challenge must not go along. */
export function handOverSession(req: SessionRequest): void {
  sharedSessionOf(req)?.adoptOurKeys();
}
