// The header ArcotID-Outcome tells the page what only the server knows. It is set ahead of time, so it
// also goes out on a response that someone else sends, such as timeout middleware or a custom callback.
import { responseTo, unsentResponseTo } from '../adapters/response';

/**
 * - `unchanged`: the request has ended before anything was changed, and before the route's handler.
 * - `passed`: the strategy has let the request through, or a self-service route has succeeded.
 * - `unknown`: the work is under way, or has failed in a way that leaves open whether it took effect.
 */
export type Outcome = 'unchanged' | 'passed' | 'unknown';

/** The outcome of each request that may have changed something. No later step may say `unchanged` of one. */
const settled = new WeakMap<object, Outcome>();

/**
 * Call this before work that can change something. It throws if the response has left already, since
 * that may have told the page that nothing was changed.
 */
export function announceWork(req: object): void {
  if (responseTo(req)?.headersSent) {
    throw new Error('The response has already been sent, so this ArcotID request was not started.');
  }
  setHeader(req, settled.get(req) ?? 'unknown');
}

/** Gives the outcome that is stated, which may be an earlier one. */
export function announceOutcome(req: object, outcome: Outcome): Outcome {
  const stated = outcome === 'passed' ? outcome : (settled.get(req) ?? outcome);
  if (stated !== 'unchanged') settled.set(req, stated);
  setHeader(req, stated);
  return stated;
}

function setHeader(req: object, outcome: Outcome): void {
  unsentResponseTo(req)?.setHeader('ArcotID-Outcome', outcome);
}
