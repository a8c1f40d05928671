// For Passport 0.6 and 0.7, koa-passport 4 to 6, and @fastify/passport 3 and 4.
//
// What they do: each keeps the session, the login in it and the request's user in a place of its own.
//
// Without this file: the rest of the package would have to know all three.
import { isObject } from '../../common/objects';

export type Session = Record<string, unknown>;

export interface KoaContext {
  state: { user?: unknown };
  session?: unknown;
}

/** Under Koa we get koa-passport's request or `ctx.request`, which both have `ctx`, or the context itself. */
export function koaContextOf(req: object): KoaContext | undefined {
  const { ctx = req } = req as { ctx?: object };
  return 'request' in ctx && 'state' in ctx ? (ctx as unknown as KoaContext) : undefined;
}

/**
 * The same object for every form in which one request reaches us. Under Koa it is the session, because
 * before koa-session has run `ctx.session` is an empty one, and a check of that must not count.
 */
export function identityOfRequest(req: object): object {
  return (koaContextOf(req) && sessionOf(req)) ?? req;
}

/** The request's own copy of the session, if there is a session middleware. */
export function sessionOf(req: object): Session | undefined {
  const { session } = koaContextOf(req) ?? (req as { session?: unknown });
  return isObject(session) ? session : undefined;
}

function userHolder(req: object): { user?: unknown } {
  return koaContextOf(req)?.state ?? req;
}

/** `req.user`, which is whatever the application's deserializer has given. Nothing for a visitor. */
export function userOf(req: object): Record<string, unknown> | undefined {
  const { user } = userHolder(req);
  return user ? (Object(user) as Record<string, unknown>) : undefined;
}

export function removeUser(req: object): void {
  userHolder(req).user = undefined;
}

/** @fastify/passport puts itself on the request, and can be given another key than `passport`. */
function fastifyKeyOf(req: object): string | undefined {
  return (req as { passport?: { key?: string } }).passport?.key;
}

/** What Passport's serializer has put into that session, which is the request's copy or the stored one. */
export function loginIn(session: Session, req: object): unknown {
  const fastifyKey = fastifyKeyOf(req);
  const login = fastifyKey ? session[fastifyKey] : (session.passport as Session | undefined)?.user;
  return login ?? undefined;
}

/** Unlike `req.logout()`, this keeps the session's ID, to which a challenge may be bound. */
export function removeLoginFrom(session: Session, req: object): void {
  const fastifyKey = fastifyKeyOf(req);
  if (fastifyKey) session[fastifyKey] = undefined;
  // In place, since koa-passport 4 holds on to this object, and loads the user from it.
  else delete (session.passport as Session).user;
}
