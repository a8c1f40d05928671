import { forbidCaching, type PlainResponse, sendJson } from '../web/json';
import type { Settings } from './options';
import type { Failure, IssuedChallenge } from './outcome';

/** The framework gave us no response object, so the header has to go out through `fail`. */
export interface UnsentChallenge {
  kind: 'challenge';
  header: string;
}

/** Answers directly where it can: `fail` would turn the challenge into a `failureRedirect`. */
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
  const organization = orgName ? `, orgName="${encodeURIComponent(orgName)}"` : '';
  const header = `ArcotID challenge="${challenge}"${organization}`;
  if (!res) return { kind: 'challenge', header };
  res.setHeader('WWW-Authenticate', header);
  sendJson(res, 401, issued);
  return undefined;
}

/** Passport's own 401 has no JSON, so this is how the page learns why. */
export function announceFailure(req: object, { code }: Failure): void {
  const { res } = req as { res?: PlainResponse };
  if (!res || res.headersSent) return;
  // `verify` may have put anything in place of ours.
  const isSafe = typeof code === 'string' && /^[\w.:-]{1,64}$/.test(code);
  const header = `ArcotID error="${isSafe ? code : 'denied'}"`;
  if (res.appendHeader) res.appendHeader('WWW-Authenticate', header);
  else res.setHeader('WWW-Authenticate', header);
}
