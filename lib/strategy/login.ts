import { randomUUID } from 'node:crypto';
import { isRejection, unusableChallenge } from '../authminder/errors';
import { isXmlText } from '../authminder/soap/text';
import { challengeId, idOfIssued, readSignedChallenge } from '../challenges/signed-challenge';
import { isLive, type PendingChallenge } from '../challenges/store';
import { withoutUndefined } from '../objects';
import { bodyOf, field } from '../web/body';
import { belongsTo, callValues } from '../web/call-options';
import type { RouteOptions, Settings } from './options';
import { type IssuedChallenge, refuse, type Verdict } from './outcome';
import { sendChallenge, type UnsentChallenge } from './send-challenge';
import { Trail } from './trail';
import type { Admit, Profile } from './verify';

const MAX_ANSWER_BYTES = 16 * 1024;

/** The two requests of a login. It keeps nothing of any request on itself. */
export class Login<Req extends object> {
  readonly #settings: Settings<Req>;
  readonly #admit: Admit<Req>;

  constructor(settings: Settings<Req>, admit: Admit<Req>) {
    this.#settings = settings;
    this.#admit = admit;
  }

  /** Resolves to nothing when the challenge has been sent, and Passport has nothing to do. */
  async handle(
    req: Req,
    route?: RouteOptions<Req>,
  ): Promise<Verdict | UnsentChallenge | undefined> {
    const { signedChallengeField, onChallenge } = this.#settings;
    const trail = new Trail();
    try {
      // The body only: a query string ends up in access logs.
      const answer = field(bodyOf(req), signedChallengeField);
      if (answer === undefined) {
        return await sendChallenge(req, await this.issue(req, route, trail), onChallenge);
      }
      return trail.end(await this.#check(req, answer, route, trail));
    } catch (error) {
      trail.endInError(error);
      throw error;
    }
  }

  /** The first request. */
  async issue(req: Req, route?: RouteOptions<Req>, trail = new Trail()): Promise<IssuedChallenge> {
    const { client, store, challengeTtl } = this.#settings;
    const {
      orgName,
      additionalInput,
      clientTxnId = randomUUID(),
    } = await callValues(req, this.#settings, route);

    trail.clientTxnId = clientTxnId;
    const { challenge } = await client.getChallenge({ clientTxnId, additionalInput });
    // Also what makes it safe in a header or a page.
    const id = idOfIssued(challenge);
    if (!id) throw unusableChallenge();

    const expiresAt = Date.now() + challengeTtl;
    await store?.save(req, id, withoutUndefined({ expiresAt, clientTxnId, orgName }));
    return withoutUndefined({ challenge, expiresIn: challengeTtl, orgName });
  }

  /** The second request. */
  async #check(
    req: Req,
    answer: unknown,
    route: RouteOptions<Req> | undefined,
    trail: Trail,
  ): Promise<Verdict> {
    const { client, store } = this.#settings;
    if (!isAnswerText(answer)) return refuse('bad_request');

    let pending: PendingChallenge | undefined;
    if (store) {
      const parts = readSignedChallenge(answer);
      if (!parts) return refuse('bad_request');
      pending = await store.take(req, challengeId(parts.challenge));
      if (!isLive(pending)) return refuse('unknown_challenge');
    }

    const now = await callValues(req, this.#settings, route);
    trail.clientTxnId = now.clientTxnId ?? pending?.clientTxnId ?? randomUUID();
    let profile: Profile;
    try {
      profile = await client.verifySignedChallenge({
        ...now,
        orgName: pending?.orgName ?? now.orgName,
        clientTxnId: trail.clientTxnId,
        signedChallenge: answer,
      });
    } catch (error) {
      // An outage is never a failed login.
      if (isRejection(error)) return refuse('rejected', error);
      throw error;
    }

    trail.profile = profile;
    if (!belongsTo(profile, pending?.orgName) || !belongsTo(profile, now.orgName)) {
      return refuse('rejected', profile.transactionDetails);
    }
    return this.#admit(req, profile);
  }
}

function isAnswerText(answer: unknown): answer is string {
  return isXmlText(answer) && answer !== '' && Buffer.byteLength(answer) <= MAX_ANSWER_BYTES;
}
