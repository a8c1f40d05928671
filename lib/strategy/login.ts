import { randomUUID } from 'node:crypto';
import { type AuthMinderError, isRejection, unusableChallenge } from '../authminder/errors';
import { isXmlText } from '../authminder/soap/text';
import { handOverSession, keepingUp, loginChanged } from '../adapters/sessions';
import { challengeId, idOfIssued, readSignedChallenge } from '../challenges/signed-challenge';
import { isLive, type PendingChallenge } from '../challenges/store';
import { withoutUndefined } from '../common/objects';
import { bodyOf, field } from '../adapters/request-body';
import { belongsTo, type CallOptions, callValues } from '../web/call-options';
import type { FreshLogin, Proven } from '../web/login-for-routes';
import { checkPurposeIsBound, type Demands, demandsOf, idForPurpose } from './demands';
import { checkRouteOptions, type RouteOptions, type Settings } from './options';
import { type IssuedChallenge, refuse, type Verdict } from './outcome';
import { announceFailure, sendChallenge, type UnsentChallenge } from './respond';
import { Trail } from './login-event';
import type { Admit } from './verify';

const MAX_ANSWER_BYTES = 16 * 1024;

/** The two requests of a login. It keeps nothing of any request on itself. */
export class Login<Req extends object> implements FreshLogin<Req> {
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
    return trail.follow(async () => {
      // The body only: a query string ends up in access logs.
      const answer = field(await bodyOf(req), signedChallengeField);
      if (answer === undefined) {
        return sendChallenge(req, await this.issue(req, route, trail), onChallenge);
      }

      const verdict = await this.#check(req, answer, route, trail);
      if (verdict.kind === 'failure') announceFailure(req, verdict.failure);
      return verdict;
    });
  }

  /** The first request. */
  async issue(req: Req, route?: RouteOptions<Req>, trail = new Trail()): Promise<IssuedChallenge> {
    const { client, store, challengeTtl } = this.#settings;
    const { userName, purpose } = await this.#demands(req, route);
    const {
      orgName,
      additionalInput,
      clientTxnId = randomUUID(),
    } = await callValues(req, this.#settings, route, userName !== undefined);

    trail.call = { clientTxnId, additionalInput };
    return keepingUp(req, async () => {
      const { challenge } = await client.getChallenge(trail.call);
      // Also what makes it safe in a header or a page.
      const id = idOfIssued(challenge);
      if (!id) throw unusableChallenge();

      const expiresAt = Date.now() + challengeTtl;
      const pending = withoutUndefined({ expiresAt, clientTxnId, orgName });
      await store?.save(req, idForPurpose(id, purpose), pending);
      return withoutUndefined({ challenge, expiresIn: challengeTtl, orgName });
    });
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
    const { userName, purpose } = await this.#demands(req, route);

    let pending: PendingChallenge | undefined;
    if (store) {
      const parts = readSignedChallenge(answer);
      if (!parts) return refuse('bad_request');
      pending = await store.take(req, idForPurpose(challengeId(parts.challenge), purpose));
      if (!isLive(pending)) return refuse('unknown_challenge');
    }

    const now = await callValues(req, this.#settings, route, userName !== undefined);
    trail.call = {
      ...now,
      orgName: pending?.orgName ?? now.orgName,
      clientTxnId: now.clientTxnId ?? pending?.clientTxnId ?? randomUUID(),
    };
    const request = { ...trail.call, signedChallenge: answer };
    const reply = await keepingUp(req, () =>
      client.verifySignedChallenge(request).catch(ifRefusal),
    );
    if (isRejection(reply)) return refuse('rejected', reply);

    // A copy, since `verify` may change the one that it gets.
    trail.profile = { ...reply };
    const isExpected =
      belongsTo(reply, pending?.orgName) &&
      belongsTo(reply, now.orgName) &&
      (userName === undefined || reply.userName === userName);
    if (!isExpected) return refuse('rejected', reply.transactionDetails);

    // A logout in another tab has the last word. Two tabs of a visitor may still both log in.
    const wasLoggedIn = Boolean((req as { user?: unknown }).user ?? userName ?? purpose);
    if (wasLoggedIn && loginChanged(req)) return refuse('unknown_challenge');

    handOverSession(req);
    return this.#admit(req, reply);
  }

  // Methods, since printing a strategy can run its getters.
  store(): Settings<Req>['store'] {
    return this.#settings.store;
  }

  defaults(): CallOptions<Req> {
    return { orgName: this.#settings.orgName, additionalInput: this.#settings.additionalInput };
  }

  /** The second request, for `passwordChange`. */
  async prove(req: Req, answer: unknown, route: RouteOptions<Req>): Promise<Proven> {
    const trail = new Trail();
    const verdict = await trail.follow(() => this.#check(req, answer, route, trail));
    const status = verdict.kind === 'success' ? 200 : verdict.status;
    return { status, profile: trail.profile, call: trail.call };
  }

  async #demands(req: Req, route: RouteOptions<Req> | undefined): Promise<Demands> {
    checkRouteOptions(route);
    const demands = await demandsOf(req, this.#settings, route);
    checkPurposeIsBound(demands.purpose, this.store() !== undefined);
    return demands;
  }
}

/** An outage stays an error: it is never a failed login. */
function ifRefusal(error: unknown): AuthMinderError {
  if (isRejection(error)) return error;
  throw error;
}

function isAnswerText(answer: unknown): answer is string {
  return isXmlText(answer) && answer !== '' && Buffer.byteLength(answer) <= MAX_ANSWER_BYTES;
}
