import { type DeviceOptions, hasArcotID, sign } from './device';
import { ArcotIDError } from './errors';
import { announced, failure, post, type RequestOptions } from './http';

export interface LoginOptions extends DeviceOptions, RequestOptions {
  /** Used in the page, and never sent. */
  password: string;
  /** A route that answers 200 with what `strategy.challenge(req)` gives. Default: a 401 from `url`. */
  challengeUrl?: string | URL;
  /** If the strategy's is not `signedChallenge`. */
  signedChallengeField?: string;
}

/** Fetches a challenge, signs it and posts the answer, once. Resolves to the route's JSON, if any. */
export async function login<User = unknown>(options: LoginOptions): Promise<User> {
  const { url, challengeUrl, orgName, signedChallengeField = 'signedChallenge' } = options;
  if (!hasArcotID(options)) throw new ArcotIDError('no_arcotid');

  const first = await post({ ...options, url: challengeUrl ?? url }, { orgName });
  // Under Fastify there is only the header.
  const challenge = first.body?.challenge ?? announced(first, 'challenge');
  if (typeof challenge !== 'string' || (challengeUrl && !first.response.ok)) {
    const error = failure(first, false);
    if (error.status === 401) error.message = 'No challenge came with the 401. See "challengeUrl".';
    throw error;
  }

  const named = first.body?.orgName ?? decodeURIComponent(announced(first, 'orgName') ?? '');
  const signedChallenge = sign({ ...options, challenge, orgName: orgName || (named as string) });
  // Never repeated: each refusal counts toward a lock-out.
  const second = await post(options, { orgName, [signedChallengeField]: signedChallenge });
  if (!second.response.ok) throw failure(second);
  return second.body as User;
}
