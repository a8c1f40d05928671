import { randomUUID } from 'node:crypto';
import { bodyOf, field } from '../adapters/request-body';
import { lastingOwnerOf, ownerOf, userOf, watchingSession } from '../adapters/sessions';
import { isRejection, returnIfRejection, unusableChallenge } from '../authminder/errors';
import { belongsTo } from '../authminder/names';
import { isXmlText } from '../authminder/soap/text';
import {
  challengeKey,
  type PendingChallenge,
  type PendingChallenges,
  pendingChallengesFor,
} from '../challenges/pending';
import { challengeId, idOfIssued, readSignedChallenge } from '../challenges/signed-challenge';
import { codesOf } from '../common/events';
import { setHidden, withoutUndefined } from '../common/objects';
import { callValues, type CallValues } from '../web/call-options';
import { claimedNames } from '../web/claimed-names';
import type { LoginForRoutes, LoginResult, StrategyParts } from '../web/login-for-routes';
import { announceOutcome, announceWork } from '../web/outcome-header';
import {
  checkPurposeIsBound,
  type Demands,
  demandsOf,
  idForPurpose,
  withDefaultSigner,
} from './demands';
import { type PendingLoginEvent, withLoginEvent } from './login-event';
import { checkRouteOptions, type RouteOptions, type Settings } from './options';
import { type IssuedChallenge, refuse, type Verdict } from './outcome';
import { announceVerdict, sendChallenge, type UnsentChallenge } from './respond';
import type { Admit, Profile } from './verify';

const MAX_SIGNED_CHALLENGE_BYTES = 16 * 1024;

/** The verdict on a signed challenge, and what AuthMinder was asked and said, if it was asked at all. */
type Checked = LoginResult & { verdict: Verdict };

/** One request, with what its event has gathered so far. */
interface Attempt<Req> {
  req: Req;
  route: RouteOptions<Req> | undefined;
  /** The parsed body. Only the event reads the names in it. */
  body: Record<string, unknown>;
  event?: PendingLoginEvent;
  /** A password change has a purpose, but needs no logged-in user: the signer changes their own password. */
  isPasswordChange?: true;
}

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
    try {
      const { verdict, unsent } = await withLoginEvent<{
        verdict?: Verdict;
        unsent?: UnsentChallenge;
      }>(async (event) => {
        const attempt = { req, route, body: await bodyOf(req), event };
        // It is read from the body only, because a query string ends up in access logs.
        const signedChallenge = field(attempt.body, signedChallengeField);
        if (signedChallenge === undefined) {
          return { unsent: await sendChallenge(req, await this.#issue(attempt), onChallenge) };
        }
        announceWork(req);
        return this.#check(attempt, signedChallenge);
      });
      if (verdict) announceVerdict(req, verdict);
      return verdict ?? unsent;
    } catch (error) {
      announceOutcome(req, 'unchanged');
      throw error;
    }
  }

  /** The first request for a route that sends the challenge by itself. */
  issueChallenge(req: Req, route?: RouteOptions<Req>): Promise<IssuedChallenge> {
    return this.#issue({ req, route, body: {} });
  }

  issueForPasswordChange(req: Req, route: RouteOptions<Req>): Promise<IssuedChallenge> {
    return this.#issue({ req, route, body: {}, isPasswordChange: true });
  }

  checkForPasswordChange(
    req: Req,
    body: Record<string, unknown>,
    route: RouteOptions<Req>,
  ): Promise<LoginResult> {
    const signedChallenge = field(body, 'signedChallenge');
    return withLoginEvent((event) =>
      this.#check({ req, route, body, event, isPasswordChange: true }, signedChallenge),
    );
  }

  /** The first request: fetches a challenge, and stores it for this browser. */
  async #issue(attempt: Attempt<Req>): Promise<IssuedChallenge> {
    const { req, body, event } = attempt;
    const { client, challengeTtl, timeout } = this.#settings;
    const challenges = this.#challengesFor(req);
    const demands = await this.#demands(attempt);
    const { userName, purpose } = demands;
    const call = await this.#callValues(attempt, demands);
    const { orgName, additionalInput, clientTxnId = randomUUID() } = call;
    event?.add({ clientTxnId, purpose, ...claimedNames(body, { userName, orgName }) });

    const owner = challenges ? await lastingOwnerOf(req, timeout) : '';
    const { result: issued } = await watchingSession(req, timeout, async () => {
      const { challenge, transactionDetails } = await client.getChallenge({
        clientTxnId,
        additionalInput,
      });
      // Only base64 has an ID, so this check also makes the challenge safe in a header or a page.
      const id = idOfIssued(challenge);
      if (!id) throw unusableChallenge();

      const ttl = Math.ceil(challengeTtl);
      const pending = { expiresAt: Date.now() + ttl, clientTxnId, orgName };
      await challenges?.put(challengeKey(owner, idForPurpose(id, purpose)), pending, ttl);
      const forBrowser = { challenge, expiresIn: challengeTtl, orgName };
      setHidden(forBrowser, 'transactionDetails', transactionDetails);
      return forBrowser;
    });
    // The page then knows that our outcome header gets through, and expects it with the verdict too.
    announceOutcome(req, 'unchanged');
    return issued;
  }

  /** The second request: takes the challenge's record, and asks AuthMinder who signed it. */
  async #check(
    attempt: Attempt<Req> & { event: PendingLoginEvent },
    signedChallenge: unknown,
  ): Promise<Checked> {
    const { req, body, event } = attempt;
    const { client, timeout } = this.#settings;
    event.add(claimedNames(body, {}));
    const challenges = this.#challengesFor(req);
    if (!isSendable(signedChallenge)) return { verdict: refuse('bad_request', 'malformed') };
    const demands = await this.#demands(attempt).catch((error: unknown) => {
      // A browser sends a POST again if its connection drops. The application's function may fail just
      // because the earlier POST has succeeded, and has removed the payment that the function reads.
      announceOutcome(req, 'unknown');
      throw error;
    });
    const { userName, purpose } = demands;
    event.add({ purpose, ...claimedNames(body, { userName }) });

    let pending: PendingChallenge | undefined;
    if (challenges) {
      const parts = readSignedChallenge(signedChallenge);
      const id = parts && idForPurpose(challengeId(parts.challenge), purpose);
      if (id) pending = await challenges.take(challengeKey(ownerOf(req), id));
      if (!pending) {
        // Only the event needs the organization now. The application's `orgName` function may throw if
        // the session is gone, which must not turn this refusal into an error.
        const wanted = await this.#callValues(attempt, demands).catch(() => undefined);
        event.add(claimedNames(body, { userName, orgName: wanted?.orgName }));
        return {
          verdict: parts
            ? refuse('unknown_challenge', 'unknown_challenge')
            : refuse('bad_request', 'malformed'),
        };
      }
    }

    const current = await this.#callValues(attempt, demands);
    const call = {
      ...current,
      orgName: pending?.orgName ?? current.orgName,
      clientTxnId: current.clientTxnId ?? pending?.clientTxnId ?? randomUUID(),
    };
    event.add({
      clientTxnId: call.clientTxnId,
      ...claimedNames(body, { userName, orgName: call.orgName }),
    });
    const startedAt = performance.now();
    const { result: reply, hasSessionEnded } = await watchingSession(req, timeout, () =>
      client.verifySignedChallenge({ ...call, signedChallenge }).catch(returnIfRejection),
    );
    if (isRejection(reply)) return { verdict: refuse('rejected', undefined, reply), call };

    const codes = codesOf(reply.transactionDetails);
    event.add({ userName: reply.userName, orgName: reply.orgName, ...codes });

    // The organization must be the one that was wanted at the first request, the one that is wanted at
    // this one, and in a step-up that of the user who is logged in.
    const wantedOrgNames = [call.orgName, current.orgName, demands.orgName ?? current.orgName];
    const isOfOrganization = wantedOrgNames.every((orgName) => belongsTo(reply, orgName));
    if (!isOfOrganization || (userName !== undefined && reply.userName !== userName)) {
      const cause = isOfOrganization ? 'other_user' : 'other_organization';
      return { verdict: refuse('rejected', cause, codes), call, profile: reply };
    }

    // Another tab may have logged out, or logged in, while we waited. A step-up or a logged-in user is
    // then refused, so that no payment is confirmed after a logout. A visitor is not, so that two tabs
    // can log in at once.
    const isStepUp = userName !== undefined || purpose !== undefined;
    if (hasSessionEnded && (isStepUp || userOf(req))) {
      return { verdict: refuse('unknown_challenge', 'session_ended'), call, profile: reply };
    }
    return { ...(await this.#stampAndAdmit(req, reply, { startedAt, isStepUp })), call };
  }

  /** Asks the application's `verify`, unless the user's logins have been ended since `startedAt`. */
  async #stampAndAdmit(
    req: Req,
    reply: Profile,
    { startedAt, isStepUp }: { startedAt: number; isStepUp: boolean },
  ): Promise<Checked> {
    const logins = this.#settings.guards?.logins;
    if (!logins) return { verdict: await this.#admit(req, reply), profile: reply };

    const ended = { verdict: refuse('logins_ended', 'logins_ended'), profile: reply };
    const sessionStamp = userOf(req)?.loginStamp;
    const isNewLogin = !isStepUp || sessionStamp === undefined;
    const loginStamp = await logins.stampIfNotEnded(reply, startedAt, { isNewLogin });
    if (!loginStamp) return ended;
    const profile = { ...reply, loginStamp };
    const verdict = await this.#admit(req, profile);

    // If the logins end while `verify` runs, a login's stamp fails at its next request. A step-up has
    // no next request: its handler acts at once, for the signer and for whoever is logged in.
    const isAboutToAct = isStepUp && verdict.kind === 'success';
    if (!isAboutToAct) return { verdict, profile };
    for (const stamp of new Set([loginStamp, sessionStamp ?? loginStamp])) {
      if (!(await logins.isCurrent(stamp))) return ended;
    }
    return { verdict, profile };
  }

  // This is a method and not a getter. Printing a strategy can run its getters, and would then show
  // `additionalInput`, which may be secret.
  parts(): StrategyParts<Req> {
    const { client, timeout, bindChallenge, guards, underWay } = this.#settings;
    const { orgName, additionalInput } = this.#settings;
    const defaults = { orgName, additionalInput };
    return { client, timeout, bindChallenge, guards, underWay, defaults };
  }

  /** Throws if the application's set-up lacks something. Gives nothing if challenges are not bound. */
  #challengesFor(req: Req): PendingChallenges | undefined {
    const { guards, bindChallenge, timeout } = this.#settings;
    guards?.sessionCheck.demandHasRun(req);
    return bindChallenge ? pendingChallengesFor(req, guards?.state, timeout) : undefined;
  }

  async #demands({ req, route, isPasswordChange }: Attempt<Req>): Promise<Demands> {
    checkRouteOptions(route);
    const demands = await demandsOf(req, this.#settings, route);
    checkPurposeIsBound(demands.purpose, this.#settings.bindChallenge);
    return isPasswordChange ? demands : withDefaultSigner(req, demands, route);
  }

  #callValues({ req, route }: Attempt<Req>, { orgName }: Demands): Promise<CallValues> {
    return callValues(req, this.#settings, { ...withoutUndefined({ orgName }), ...route });
  }
}

function isSendable(signedChallenge: unknown): signedChallenge is string {
  if (!isXmlText(signedChallenge) || signedChallenge === '') return false;
  return Buffer.byteLength(signedChallenge) <= MAX_SIGNED_CHALLENGE_BYTES;
}
