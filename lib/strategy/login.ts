import { randomUUID } from 'node:crypto';
import { bodyOf, field } from '../adapters/request-body';
import {
  hasLoginChanged,
  prepareSessionForLogin,
  refreshingSessionAfter,
} from '../adapters/sessions';
import { type AuthMinderError, isRejection, unusableChallenge } from '../authminder/errors';
import { isXmlText } from '../authminder/soap/text';
import { challengeId, idOfIssued, readSignedChallenge } from '../challenges/signed-challenge';
import { isLive, type PendingChallenge } from '../challenges/store';
import { codesOf, PendingEvent } from '../common/events';
import { withoutUndefined } from '../common/objects';
import { belongsTo, type CallOptions, callValues, type CallValues } from '../web/call-options';
import type { LoginForRoutes, LoginResult } from '../web/login-for-routes';
import { announceOutcome } from '../web/outcome-header';
import { checkPurposeIsBound, type Demands, demandsOf, idForPurpose } from './demands';
import { type PendingLoginEvent, publishError, publishVerdict } from './login-event';
import { checkRouteOptions, type RouteOptions, type Settings } from './options';
import { type IssuedChallenge, refuse, type Verdict } from './outcome';
import { announceFailure, sendChallenge, type UnsentChallenge } from './respond';
import type { Admit } from './verify';

const MAX_ANSWER_BYTES = 16 * 1024;

/** The verdict on an answer, and what AuthMinder was asked and said, if it was asked at all. */
type CheckedAnswer = Pick<LoginResult, 'call' | 'profile'> & { verdict: Verdict };

/** The two requests of a login. All requests share one instance, which keeps nothing of any of them. */
export class Login<Req extends object> implements LoginForRoutes<Req> {
  readonly #settings: Settings<Req>;
  readonly #admit: Admit<Req>;

  constructor(settings: Settings<Req>, admit: Admit<Req>) {
    this.#settings = settings;
    this.#admit = admit;
  }

  /** For Passport. Resolves to nothing when the challenge has been sent, which ends the request. */
  async handle(
    req: Req,
    route?: RouteOptions<Req>,
  ): Promise<Verdict | UnsentChallenge | undefined> {
    const { signedChallengeField, onChallenge } = this.#settings;
    const event: PendingLoginEvent = new PendingEvent('login');
    try {
      // The answer is read from the body only, because a query string ends up in access logs.
      const answer = field(await bodyOf(req), signedChallengeField);
      if (answer === undefined) {
        return await sendChallenge(req, await this.issueChallenge(req, route, event), onChallenge);
      }

      const { verdict } = await this.#checkAnswer(req, answer, route, event);
      if (verdict.kind === 'failure') announceFailure(req, verdict.failure);
      else announceOutcome(req, 'passed');
      publishVerdict(event, verdict);
      return verdict;
    } catch (error) {
      announceOutcome(req, 'unchanged');
      publishError(event, error);
      throw error;
    }
  }

  /** The first request: fetches a challenge, and stores it for this browser. */
  async issueChallenge(
    req: Req,
    route?: RouteOptions<Req>,
    event?: PendingLoginEvent,
  ): Promise<IssuedChallenge> {
    const { client, store, challengeTtl } = this.#settings;
    const { userName, purpose } = await this.#demands(req, route);
    const {
      orgName,
      additionalInput,
      clientTxnId = randomUUID(),
    } = await this.#callValues(req, route, userName);
    event?.add({ clientTxnId });

    return refreshingSessionAfter(req, async () => {
      const { challenge } = await client.getChallenge({ clientTxnId, additionalInput });
      // Only base64 has an ID, so this check also makes the challenge safe in a header or a page.
      const id = idOfIssued(challenge);
      if (!id) throw unusableChallenge();

      const expiresAt = Date.now() + challengeTtl;
      const pending = withoutUndefined({ expiresAt, clientTxnId, orgName });
      await store?.save(req, idForPurpose(id, purpose), pending);
      return withoutUndefined({ challenge, expiresIn: challengeTtl, orgName });
    });
  }

  /** The second request: takes the challenge out of the store, and asks AuthMinder who signed it. */
  async #checkAnswer(
    req: Req,
    answer: unknown,
    route: RouteOptions<Req> | undefined,
    event: PendingLoginEvent,
  ): Promise<CheckedAnswer> {
    const { client, store } = this.#settings;
    if (!isAnswerText(answer)) return { verdict: refuse('bad_request') };
    const { userName, purpose } = await this.#demands(req, route);

    let pending: PendingChallenge | undefined;
    if (store) {
      const parts = readSignedChallenge(answer);
      if (!parts) return { verdict: refuse('bad_request') };
      pending = await store.take(req, idForPurpose(challengeId(parts.challenge), purpose));
      if (!isLive(pending)) return { verdict: refuse('unknown_challenge') };
    }

    const current = await this.#callValues(req, route, userName);
    const call = {
      ...current,
      orgName: pending?.orgName ?? current.orgName,
      clientTxnId: current.clientTxnId ?? pending?.clientTxnId ?? randomUUID(),
    };
    event.add({ clientTxnId: call.clientTxnId });
    const reply = await refreshingSessionAfter(req, () =>
      client.verifySignedChallenge({ ...call, signedChallenge: answer }).catch(returnIfRejection),
    );
    if (isRejection(reply)) return { verdict: refuse('rejected', reply), call };

    // A copy, since the application's `verify` may change the reply that it gets.
    const profile = { ...reply };
    event.add({
      userName: profile.userName,
      orgName: profile.orgName,
      ...codesOf(profile.transactionDetails),
    });

    // The organization must be the one that was wanted at the first request, and at this one.
    const isExpectedUser =
      belongsTo(reply, pending?.orgName) &&
      belongsTo(reply, current.orgName) &&
      (userName === undefined || reply.userName === userName);
    if (!isExpectedUser) {
      return { verdict: refuse('rejected', reply.transactionDetails), call, profile };
    }

    // If the session has ended or changed its user meanwhile, we refuse a user who was logged in. A
    // step-up counts as one, even in an application that does not set `req.user`. A visitor's login
    // goes on, so that two tabs can log in at once, although the first replaces their session.
    const isStepUp = userName !== undefined || purpose !== undefined;
    const reliesOnEarlierLogin = Boolean((req as { user?: unknown }).user ?? isStepUp);
    if (reliesOnEarlierLogin && hasLoginChanged(req)) {
      return { verdict: refuse('unknown_challenge'), call, profile };
    }

    prepareSessionForLogin(req);
    return { verdict: await this.#admit(req, reply), call, profile };
  }

  /** The second request for `passwordChange`, which does not go through Passport. */
  async checkSignedChallenge(
    req: Req,
    answer: unknown,
    route: RouteOptions<Req>,
  ): Promise<LoginResult> {
    const event: PendingLoginEvent = new PendingEvent('login');
    try {
      const { verdict, call, profile } = await this.#checkAnswer(req, answer, route, event);
      publishVerdict(event, verdict);
      if (verdict.kind === 'success') return { status: 200, call, profile };
      return { status: verdict.status, failureCode: verdict.failure.code, call, profile };
    } catch (error) {
      publishError(event, error);
      throw error;
    }
  }

  // These two are methods and not getters. Printing a strategy can run its getters, and would then
  // show `additionalInput`, which may be secret.
  store(): Settings<Req>['store'] {
    return this.#settings.store;
  }

  defaultsForRoutes(): CallOptions<Req> {
    return { orgName: this.#settings.orgName, additionalInput: this.#settings.additionalInput };
  }

  async #demands(req: Req, route: RouteOptions<Req> | undefined): Promise<Demands> {
    checkRouteOptions(route);
    const demands = await demandsOf(req, this.#settings, route);
    checkPurposeIsBound(demands.purpose, this.store() !== undefined);
    return demands;
  }

  #callValues(
    req: Req,
    route: RouteOptions<Req> | undefined,
    userName: string | undefined,
  ): Promise<CallValues> {
    return callValues(req, this.#settings, route, { isForNamedUser: userName !== undefined });
  }
}

/** Only AuthMinder's refusal is a failed login. An outage stays an error. */
function returnIfRejection(error: unknown): AuthMinderError {
  if (isRejection(error)) return error;
  throw error;
}

function isAnswerText(answer: unknown): answer is string {
  return isXmlText(answer) && answer !== '' && Buffer.byteLength(answer) <= MAX_ANSWER_BYTES;
}
