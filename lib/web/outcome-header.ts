import { unsentResponseTo } from '../adapters/response';

/** Requests whose handler may have run. No later step may say `unchanged` of one. */
const passed = new WeakSet<object>();

/**
 * Tells the page what only the server knows, whatever body the application then sends.
 *
 * - `unchanged`: the request ends before anything is changed, and before the route's handler.
 * - `passed`: the strategy has let the request through, so this reply is not a gateway's own page.
 */
export function announceOutcome(req: object, outcome: 'unchanged' | 'passed'): void {
  if (passed.has(req)) return;
  if (outcome === 'passed') passed.add(req);
  unsentResponseTo(req)?.setHeader('ArcotID-Outcome', outcome);
}
