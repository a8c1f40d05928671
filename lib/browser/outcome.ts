// The requests that can change something. This is the one place that decides whether one has: an
// error is `unchanged` unless a function here says otherwise.
import { type ImportOptions, keepArcotID, type Owner, readArcotID } from './download';
import { ArcotIDError } from './errors';
import { errorFor, headerParameter, post, type Reply, type RequestOptions } from './http';

export interface ChangeOptions extends RequestOptions {
  /** Called as the request that can change something goes out. To abort after that undoes nothing. */
  onSend?: (() => unknown) | undefined;
}

/** The codes of a self-service route's refusals, and those of an `AuthMinderError`. Any other proves nothing. */
const ROUTE_CODE =
  /^(rejected|bad_request|not_accepted|unavailable|timeout|server_error|bad_response)$/;

/** What the strategy or a route has said in a header of its own: `unchanged` or `passed`. */
const announced = (reply: Reply): string | null => reply.headers.get('ArcotID-Outcome');

/** Posts a signed challenge to the strategy, and gives the JSON of the route's handler. */
export function sendLogin(
  options: ChangeOptions,
  data: object,
  challengeReply: Reply,
): Promise<unknown> {
  function readSuccess(reply: Reply): unknown {
    // A handler need not answer in JSON. But if the challenge came with ArcotID-Outcome, a 2xx without
    // JSON must say `passed`, or it is a gateway's own page.
    const isFromElsewhere = announced(reply)
      ? announced(reply) === 'unchanged'
      : !reply.body && announced(challengeReply);
    if (!reply.ok || isFromElsewhere) throw errorFor(reply);
    return reply.body;
  }

  // Only the strategy's own refusal shows that the handler has not run. Any other can be the
  // handler's, or that of middleware which turns away the browser's second copy of a request that has
  // succeeded. If that copy gets as far as the strategy, its challenge is unknown.
  const provesUnchanged = (reply: Reply, reason: string): boolean =>
    headerParameter(reply, 'error')
      ? !reply.ok && reply.status < 500 && reason !== 'unknown_challenge'
      : reply.status === 401 && /^(rejected|denied)$/.test(reason);

  return send(options, data, readSuccess, provesUnchanged);
}

/** Posts a new password to a self-service route, and stores the new ArcotID. */
export async function sendNewPassword(
  options: ChangeOptions & ImportOptions,
  data: object,
): Promise<Owner> {
  // After a signed challenge, only the route's own refusal proves that nothing was changed, as at a
  // login. The header ArcotID-Challenge marks the refusal that a second copy would get. At an enrolment
  // or a recovery, not even the route can tell a second copy from a first, so any 4xx is taken as proof.
  const provesUnchanged = (reply: Reply, reason: string): boolean =>
    reply.status >= 400 &&
    !reply.headers.get('ArcotID-Challenge') &&
    (ROUTE_CODE.test(reason) || (reply.status < 500 && !('signedChallenge' in data)));

  const delivery = await send(options, data, readArcotID, provesUnchanged, 'outcome_unknown');
  try {
    return keepArcotID(options, delivery);
  } catch (error) {
    (error as ArcotIDError).outcome = 'changed';
    throw error;
  }
}

/** Sends the request once. `readSuccess` throws unless the reply is a success. */
async function send<T>(
  options: ChangeOptions,
  data: object,
  readSuccess: (reply: Reply) => T,
  provesUnchanged: (reply: Reply, reason: string) => boolean,
  reasonIfUnknown?: string,
): Promise<T> {
  let reply: Reply | undefined;
  options.signal?.throwIfAborted();
  options.onSend?.();
  try {
    reply = await post(options, data);
    return readSuccess(reply);
  } catch (error) {
    if (!(error instanceof ArcotIDError)) throw error;
    // The server's own word comes first. Without it, we go by what kind of refusal this is.
    const said = reply && announced(reply);
    if (said ? said === 'unchanged' : reply && provesUnchanged(reply, error.reason ?? '')) {
      throw error;
    }
    const reason = reasonIfUnknown ?? error.reason;
    throw new ArcotIDError(error.code, error.status, undefined, reason, error.body, 'unknown');
  }
}
