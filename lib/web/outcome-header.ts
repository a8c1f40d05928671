import { unsentResponseTo } from '../adapters/response';

/** Requests that may have changed something. No later step may say `unchanged` of one. */
const mayHaveChanged = new WeakSet<object>();

/**
 * Tells the page what only the server knows, whatever body the application then sends.
 *
 * - `unchanged`: the request ends before anything is changed, and before the route's handler.
 * - `passed`: the strategy has let the request through, so this reply is not a gateway's own page.
 * - `unknown`: the request has failed in a way that the second copy of a successful one could.
 */
export function announceOutcome(req: object, outcome: 'unchanged' | 'passed' | 'unknown'): void {
  if (outcome !== 'unchanged') mayHaveChanged.add(req);
  else if (mayHaveChanged.has(req)) return;
  unsentResponseTo(req)?.setHeader('ArcotID-Outcome', outcome);
}
