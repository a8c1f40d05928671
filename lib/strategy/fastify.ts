// @fastify/passport starts a response and lets Fastify go on without waiting for it. Whenever an
// onSend hook takes time, as saving a session does, the route's handler then runs, and its second
// response kills the process. Only two endings are safe: an error, and failureRedirect, which is
// awaited. A strategy gets no reply object, so we steer by the route's options.
import { STATUS_CODES } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Failure } from './outcome';

/** How Passport is told of the end. */
export interface Actions {
  success: (user: Express.User, info: object) => void;
  fail: (reason: Failure | string, status: number) => void;
  error: (error: Error) => void;
}

interface FastifyRequest {
  logIn: (...args: unknown[]) => Promise<unknown>;
  session?: { get(key: string): unknown; set(key: string, value: unknown): unknown };
}

type Options = Record<string, unknown>;

/** The same actions, but under @fastify/passport none lets a handler run beside a response. */
export function madeSafe(actions: Actions, req: object, options: Options = {}): Actions {
  if (!('raw' in req && 'passport' in req)) return actions;
  const { success, fail, error } = actions;

  return {
    error,
    fail(reason, status) {
      const isSafe = Boolean(options.failureRedirect) || Boolean(options.failWithError);
      if (isSafe || Reflect.set(options, 'failWithError', true)) fail(reason, status);
      else error(refusal(reason, status));
    },
    success(user, info) {
      if (options.successRedirect || options.successReturnToOrRedirect) {
        if (!Object.isExtensible(options)) {
          error(new TypeError('A redirect after an ArcotID login needs unfrozen options.'));
          return;
        }
        // If another strategy is listed after ours, the redirect is lost, and this is the ending.
        options.failWithError = true;
        redirectAfterLogIn(req as unknown as FastifyRequest, options, fail);
      }
      success(user, info);
    },
  };
}

/** What failWithError would have thrown, for options that are frozen. */
function refusal(reason: Failure | string, statusCode: number): Error {
  const headers = typeof reason === 'string' ? { 'WWW-Authenticate': reason } : {};
  const details = { name: 'AuthenticationError', status: statusCode, statusCode, headers };
  return Object.assign(new Error(STATUS_CODES[statusCode]), details);
}

/**
 * Once Passport has logged the user in, sends its redirect as failureRedirect. Under a custom
 * callback, which sends its own response, `fail` comes too late to have any effect.
 */
function redirectAfterLogIn(req: FastifyRequest, options: Options, fail: Actions['fail']): void {
  const { logIn } = req;
  req.logIn = async (...args) => {
    req.logIn = logIn;
    let failureRedirect;
    try {
      await req.logIn(...args);
      failureRedirect = destination(req, options);
    } finally {
      // All requests share the options. In a turn of the event loop of its own, only this one
      // sees the change. After an error, Passport would otherwise redirect as well.
      await nextTurn();
      const quiet = { failureFlash: false, failureMessage: false, authInfo: false };
      const noRedirect = { successRedirect: false, successReturnToOrRedirect: false };
      forThisTurn(options, { ...quiet, ...noRedirect, failureRedirect });
    }
    fail('', 500);
  };
}

function destination({ session }: FastifyRequest, options: Options): unknown {
  if (!options.successReturnToOrRedirect) return options.successRedirect;
  const returnTo = session?.get('returnTo');
  if (typeof returnTo !== 'string' || returnTo === '') return options.successReturnToOrRedirect;
  session?.set('returnTo', undefined);
  return returnTo;
}

function forThisTurn(options: Options, changes: Options): void {
  const before = { ...options };
  Object.assign(options, changes);
  // From within a promise, this runs when all pending promises have.
  process.nextTick(() => {
    for (const name of Object.keys(changes)) Reflect.deleteProperty(options, name);
    Object.assign(options, before);
  });
}
