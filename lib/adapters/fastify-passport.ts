// For @fastify/passport 3 and 4, on Fastify 5.
//
// What they do: @fastify/passport starts its 401 or its successRedirect, and lets Fastify go on
// without waiting for that response. It waits only for failureRedirect. Before 5.12.9, Fastify
// ends even that wait when the client hangs up.
//
// Without this file: whenever an onSend hook takes time, as saving a session does, the route's
// handler would run after a refusal, and its second response would kill the process.
//
// What we do: a strategy gets no reply object, so we steer by the route's options. Each request
// ends in a thrown error, which always stops Fastify, or in a failureRedirect that is safe.
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { warnOnce } from '../common/warnings';
import { nodeResponseTo } from './response';

/** The functions with which a strategy tells Passport how a request has ended. */
export interface PassportActions {
  success: (user: Express.User, info: object) => void;
  /** `reason` is a failure's details, or the text of a `WWW-Authenticate` header. */
  fail: (reason: object | string, status: number) => void;
  error: (error: Error) => void;
}

interface FastifyRequest {
  raw: IncomingMessage;
  server: { version: string; server: object };
  logIn: (...args: unknown[]) => Promise<unknown>;
  session?: { get(key: string): unknown; set(key: string, value: unknown): unknown };
}

/** The object that was given to `passport.authenticate`. All of a route's requests share it. */
type RouteOptions = Record<string, unknown>;

const FIRST_VERSION_THAT_WAITS = '5.12.9';

/** The same actions, except that under Fastify none lets the handler run beside a response. */
export function safeUnderFastify(
  actions: PassportActions,
  req: object,
  options: RouteOptions = {},
): PassportActions {
  if (!('raw' in req && 'passport' in req)) return actions;
  const request = req as unknown as FastifyRequest;
  return {
    error: actions.error,

    fail(reason, status) {
      if (options.failureRedirect && stopsWaitingAtHangUp(request)) {
        warnOfOldVersion(request);
        actions.error(refusalError(reason, status));
        return;
      }
      // Reflect.set gives false for options that are frozen.
      const endsSafely =
        Boolean(options.failureRedirect) ||
        Boolean(options.failWithError) ||
        Reflect.set(options, 'failWithError', true);
      if (endsSafely) actions.fail(reason, status);
      else actions.error(refusalError(reason, status));
    },

    success(user, info) {
      if (options.successRedirect || options.successReturnToOrRedirect) {
        const obstacle = obstacleToRedirect(request, options);
        if (obstacle) {
          actions.error(new TypeError(`A redirect after an ArcotID login needs ${obstacle}.`));
          return;
        }
        redirectAfterLogIn(request, options, actions);
      }
      actions.success(user, info);
    },
  };
}

function stopsWaitingAtHangUp({ server }: FastifyRequest): boolean {
  return server.version.localeCompare(FIRST_VERSION_THAT_WAITS, 'en', { numeric: true }) < 0;
}

function warnOfOldVersion({ server }: FastifyRequest): void {
  warnOnce(
    server.server,
    'ARCOTID_FASTIFY_REDIRECT',
    `Fastify ${server.version} would run a route's handler if the client hung up during a ` +
      'failureRedirect, so a refused ArcotID login ends in an error instead. ' +
      `Update Fastify to ${FIRST_VERSION_THAT_WAITS} or later.`,
  );
}

/** The error that Passport itself throws for `failWithError`. */
function refusalError(reason: object | string, statusCode: number): Error {
  const headers = typeof reason === 'string' ? { 'WWW-Authenticate': reason } : {};
  const details = { name: 'AuthenticationError', status: statusCode, statusCode, headers };
  return Object.assign(new Error(STATUS_CODES[statusCode]), details);
}

/** What `redirectAfterLogIn` would need and does not have, if anything. */
function obstacleToRedirect(req: FastifyRequest, options: RouteOptions): string | undefined {
  if (!Object.isExtensible(options)) return 'unfrozen options';
  // A request from `app.inject` has no real socket, and so no client that could hang up.
  const canHangUp = req.raw.socket instanceof Socket;
  if (stopsWaitingAtHangUp(req) && canHangUp && !nodeResponseTo(req.raw)) {
    return `Fastify ${FIRST_VERSION_THAT_WAITS} or later on this kind of connection`;
  }
  return undefined;
}

/**
 * Lets Passport log the user in, and then has it send the redirect as a failureRedirect, which is
 * the one response that it waits for. A custom callback sends its own response, and by then the
 * call of `fail` has no effect.
 */
function redirectAfterLogIn(
  req: FastifyRequest,
  options: RouteOptions,
  actions: PassportActions,
): void {
  // If Passport does not get to the redirect in time, the request must end in an error.
  options.failWithError = true;

  const { logIn } = req;
  req.logIn = async (...args) => {
    req.logIn = logIn;
    let destination: unknown;
    try {
      await req.logIn(...args);
      destination = destinationAfterLogIn(req, options);
    } finally {
      // Also after an error in `logIn`, when Passport would send its successRedirect all the same.
      await nextTurn();
      offerRedirectForThisTurn(req, options, destination);
    }
    sendOfferedRedirect(actions);
  };
}

/**
 * Passport sends a failureRedirect only when a strategy fails. So we report a failure, although the user
 * is logged in. It has no `WWW-Authenticate` text, and its status shows only if no redirect is sent.
 */
function sendOfferedRedirect(actions: PassportActions): void {
  const [noHeader, statusWithoutRedirect] = ['', 500];
  actions.fail(noHeader, statusWithoutRedirect);
}

function destinationAfterLogIn({ session }: FastifyRequest, options: RouteOptions): unknown {
  if (!options.successReturnToOrRedirect) return options.successRedirect;
  const returnTo = session?.get('returnTo');
  if (typeof returnTo !== 'string' || returnTo === '') return options.successReturnToOrRedirect;
  session?.set('returnTo', undefined);
  return returnTo;
}

/**
 * Makes `destination` the route's failureRedirect, and switches off all else that Passport would
 * do. Other requests share the options, and must not see these changes. So the caller has waited with
 * `setImmediate`, after which only this request's code runs, and we restore the options before any other's.
 */
function offerRedirectForThisTurn(
  req: FastifyRequest,
  options: RouteOptions,
  destination: unknown,
): void {
  let wasTaken = false;
  const original = Object.getOwnPropertyDescriptors(options);
  const changes = Object.getOwnPropertyDescriptors({
    successRedirect: false,
    successReturnToOrRedirect: false,
    failureFlash: false,
    failureMessage: false,
    authInfo: false,
    get failureRedirect() {
      wasTaken = true;
      return destination;
    },
  });
  Object.defineProperties(options, changes);

  // We are inside a promise's callback. From there, Node runs a `nextTick` only after every
  // promise callback that can run now, which includes all of Passport's for this request.
  process.nextTick(() => {
    for (const name of Object.keys(changes)) Reflect.deleteProperty(options, name);
    Object.defineProperties(options, original);
    if (!destination) return;
    if (!wasTaken) suspendFailureRedirect(req, options);
    else if (stopsWaitingAtHangUp(req)) countHangUpAsSent(req);
  });
}

/** For a request whose end we cannot see. */
const ASSUMED_REQUEST_TIME = 10_000;

/** For each route whose failureRedirect is suspended: its value, and for how many requests. */
const suspensions = new WeakMap<RouteOptions, { failureRedirect: unknown; requests: number }>();

/**
 * Another strategy is listed after ours, and Passport is waiting for it. When that one has failed,
 * the user whom we have logged in would be sent to the route's own failure page. So the route has
 * none until this request is over, and the request ends in an error.
 */
function suspendFailureRedirect(req: FastifyRequest, options: RouteOptions): void {
  const res = nodeResponseTo(req.raw);
  // On an old Fastify the redirect is never safe, so there it is switched off for good.
  if (stopsWaitingAtHangUp(req)) options.failureRedirect = undefined;
  const suspension = suspensions.get(options) ?? {
    failureRedirect: options.failureRedirect,
    requests: 0,
  };
  // A client that has hung up is sent nowhere anyway.
  if (!suspension.failureRedirect || res?.destroyed) return;

  suspensions.set(options, suspension);
  suspension.requests += 1;
  options.failureRedirect = undefined;
  const resume = (): void => {
    suspension.requests -= 1;
    if (suspension.requests === 0) options.failureRedirect = suspension.failureRedirect;
  };
  if (res) res.once('close', resume);
  else setTimeout(resume, ASSUMED_REQUEST_TIME).unref();
}

/**
 * After a hang-up, an old Fastify runs the handler unless the response's `writableEnded` is true.
 * This rests on a private field of Node's, so it guards only the redirect of a user who has logged
 * in. A refusal never depends on it.
 */
function countHangUpAsSent(req: FastifyRequest): void {
  const res = nodeResponseTo(req.raw);
  const markAsSent = (): unknown => Object.defineProperty(res, 'writableEnded', { value: true });
  if (res?.destroyed) markAsSent();
  else res?.prependOnceListener('close', markAsSent);
}
