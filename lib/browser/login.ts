import { type DeviceOptions, hasArcotID, sign } from './device';
import { ArcotIDError } from './errors';
import { failure, post, type RequestOptions } from './http';

export interface LoginOptions extends DeviceOptions, RequestOptions {
  /** Used in the page, and never sent. */
  password: string;
  /** If the strategy's is not `signedChallenge`. */
  signedChallengeField?: string;
}

/** Fetches a challenge, signs it and posts the answer, once. Resolves to the route's JSON, if any. */
export async function login(options: LoginOptions): Promise<unknown> {
  const { orgName, signedChallengeField = 'signedChallenge' } = options;
  if (!hasArcotID(options)) throw new ArcotIDError('no_arcotid');

  const first = await post(options, { orgName });
  // Under Fastify there is only the header.
  const header = first.response.headers.get('WWW-Authenticate') ?? '';
  const challenge = first.body?.challenge ?? /ArcotID challenge="([^"]+)"/.exec(header)?.[1];
  if (typeof challenge !== 'string') throw failure(first, false);

  const signedChallenge = sign({
    ...options,
    challenge,
    orgName: orgName || (first.body?.orgName as string | undefined),
  });
  // Never repeated: each refusal counts toward a lock-out.
  const second = await post(options, { orgName, [signedChallengeField]: signedChallenge });
  if (!second.response.ok) throw failure(second);
  return second.body;
}
