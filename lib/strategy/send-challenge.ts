import { forbidCaching, type PlainResponse, sendJson } from '../web/json';
import type { Settings } from './options';
import type { IssuedChallenge } from './outcome';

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

  const header = `ArcotID challenge="${issued.challenge}"`;
  if (!res) return { kind: 'challenge', header };
  res.setHeader('WWW-Authenticate', header);
  sendJson(res, 401, issued);
  return undefined;
}
