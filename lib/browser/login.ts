import { type DeviceOptions, hasArcotID, sign } from './device';
import { ArcotIDError, checkPassword } from './errors';
import { errorFor, post, type Reply, textIn } from './http';
import { type ChangeOptions, sendLogin } from './outcome';

export interface PasswordOptions extends DeviceOptions, ChangeOptions {
  /** The current one. It signs in the page, and is not sent. */
  password: string;
}

export interface LoginOptions extends PasswordOptions {
  /** A route that answers 200 with what `strategy.challenge(req)` gives. Default: a 401 from `url`. */
  challengeUrl?: string | URL | undefined;
  /** If the strategy's is not `signedChallenge`. */
  signedChallengeField?: string | undefined;
}

/** Fetches a challenge, signs it and posts it, once. Resolves to the route's JSON, if any. */
export async function login<User = unknown>(options: LoginOptions): Promise<User> {
  const { url, challengeUrl = url, signedChallengeField = 'signedChallenge' } = options;
  const [signedChallenge, reply] = await signNewChallenge({ ...options, url: challengeUrl });
  // Never repeated: each refusal counts toward a lock-out.
  return sendLogin(
    options,
    { userName: options.userName, [signedChallengeField]: signedChallenge },
    reply,
  ) as Promise<User>;
}

/** Fetches a challenge and signs it. */
export async function signNewChallenge(
  options: PasswordOptions,
): Promise<[signedChallenge: string, challengeReply: Reply]> {
  checkPassword(options.password);
  if (!hasArcotID(options)) throw new ArcotIDError('no_arcotid');

  // The name is posted only for the application's audit log. AuthMinder's reply says who has signed.
  const reply = await post(options, { userName: options.userName });
  const challenge = textIn(reply, 'challenge');
  if (!challenge) {
    if (reply.status !== 401) throw errorFor(reply);
    throw new ArcotIDError('bad_response', 401, undefined, 'no_challenge', reply.body);
  }
  // An ArcotID need not name its organization. Given none, `sign` tries the default one and then any.
  const orgName = options.orgName?.trim()
    ? options.orgName
    : textIn(reply, 'orgName')?.replace(/^DEFAULTORG$/, '');
  return [sign({ ...options, challenge, orgName }), reply];
}
