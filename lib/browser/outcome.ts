// The requests that can change something. This is the one place that decides whether one has: an
// error is `unchanged` unless a function here says otherwise.
import { type ImportOptions, keepArcotID, type Owner, readArcotID } from './download';
import { ArcotIDError } from './errors';
import { errorFor, post, type Reply, type RequestOptions, statedOutcome } from './http';

export interface ChangeOptions extends RequestOptions {
  /** Called as the request that can change something goes out. To abort after that undoes nothing. */
  onSend?: (() => unknown) | undefined;
}

/** Posts a signed challenge to the strategy, and gives the JSON of the route's handler. */
export function sendLogin(
  options: ChangeOptions,
  data: object,
  challengeReply: Reply,
): Promise<unknown> {
  return send(options, data, (reply) => {
    // If the challenge came with a stated outcome, a reply without one is a gateway's own.
    const outcome = statedOutcome(reply);
    const hasPassed = outcome ? outcome === 'passed' : !statedOutcome(challengeReply);
    if (!reply.ok || !hasPassed) throw errorFor(reply);
    return reply.body;
  });
}

/** Posts a new password to a self-service route, and stores the new ArcotID. */
export async function sendNewPassword(
  options: ChangeOptions & ImportOptions,
  data: object,
): Promise<Owner> {
  // This is for a reply without ArcotID-Outcome, which middleware does not set and a gateway may strip.
  function provesUnchanged({ status }: Reply, reason?: string): boolean {
    // 408 is left out, because timeout middleware does not stop the route.
    const isRefusal = status >= 400 && status < 500 && status !== 408;
    if (!('signedChallenge' in data)) return isRefusal;
    // A browser may repeat its POST, and the first one has then spent the challenge and ended the
    // session. So only a refusal of what was typed is proof.
    return isRefusal && (reason === 'not_accepted' || reason === 'bad_request');
  }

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
  provesUnchanged?: (reply: Reply, reason?: string) => boolean,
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
    const outcome = reply && statedOutcome(reply);
    if (outcome ? outcome === 'unchanged' : reply && provesUnchanged?.(reply, error.reason)) {
      throw error;
    }
    const reason = reasonIfUnknown ?? error.reason;
    throw new ArcotIDError(error.code, error.status, undefined, reason, error.body, 'unknown');
  }
}
