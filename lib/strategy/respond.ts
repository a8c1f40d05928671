import { unsentResponseTo } from '../adapters/response';
import { forbidCaching, type PlainResponse, sendJson } from '../web/json';
import { announceOutcome } from '../web/outcome-header';
import type { Settings } from './options';
import type { Failure, IssuedChallenge, Verdict } from './outcome';

/** The framework gave us no response object, so the header has to go out through `fail`. */
export interface UnsentChallenge {
  kind: 'challenge';
  header: string;
}

/**
 * Writes the response itself where the framework allows that. If the challenge went through
 * Passport's `fail`, a route with `failureRedirect` would redirect in place of sending it.
 */
export async function sendChallenge<Req extends object>(
  req: Req,
  issued: IssuedChallenge,
  onChallenge: Settings<Req>['onChallenge'],
): Promise<UnsentChallenge | undefined> {
  const { res } = req as { res?: PlainResponse };
  if (res) forbidCaching(res);

  if (onChallenge) {
    await onChallenge(req, issued);
    return undefined;
  }

  const { challenge, orgName } = issued;
  const header = `ArcotID challenge="${challenge}", orgName="${encodeURIComponent(orgName)}"`;
  if (!res) return { kind: 'challenge', header };
  res.setHeader('WWW-Authenticate', header);
  sendJson(res, 401, issued);
  return undefined;
}

export function announceVerdict(req: object, verdict: Verdict): void {
  if (verdict.kind === 'success') {
    announceOutcome(req, 'passed');
    return;
  }
  // A browser sends a POST again if its connection drops. If the earlier POST has succeeded, its
  // challenge is unknown by now.
  announceOutcome(req, verdict.failure.code === 'unknown_challenge' ? 'unknown' : 'unchanged');
  announceFailure(req, verdict.failure);
}

/** Puts the failure's code in a header. Passport's own 401 has no JSON that the page could read. */
function announceFailure(req: object, { code }: Failure): void {
  const res = unsentResponseTo(req);
  if (!res) return;
  // The code may come from the application's `verify`, so it may not be fit for a header.
  const isSafe = typeof code === 'string' && /^[\w.:-]{1,64}$/.test(code);
  const header = `ArcotID error="${isSafe ? code : 'denied'}"`;
  if (res.appendHeader) res.appendHeader('WWW-Authenticate', header);
  else res.setHeader('WWW-Authenticate', header);
}
