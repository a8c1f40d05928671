import { randomUUID } from 'node:crypto';
import { field } from '../../adapters/request-body';
import { endCopyIfSessionEnded, lastingOwnerOf } from '../../adapters/sessions';
import type { AuthMinderClient } from '../../authminder/client';
import type { User } from '../../authminder/types';
import type { PendingEvent, Transaction } from '../../common/events';
import { FUNCTION } from '../../common/options';
import { type Guards, guardsOf } from '../../guards/guards';
import { CALL_RULES, type CallOptions, type CallValues, callValues } from '../../web/call-options';
import { type ClaimedNames, claimedNames } from '../../web/claimed-names';
import type { StrategyParts } from '../../web/login-for-routes';
import { type RefusalCause, rejected } from './refusal';
import { STRATEGY_RULES, type StrategyOption } from './strategy-option';

export interface SelfServiceOptions<Req> extends StrategyOption<Req>, CallOptions<Req> {
  /** Asked once the user is proven, and before anything is changed or handed out. Falsy refuses. */
  allow?: ((req: Req, user: User) => unknown) | undefined;
}

export const ROUTE_RULES = { ...STRATEGY_RULES, ...CALL_RULES, allow: FUNCTION };

export type ChangeAction = 'enrol' | 'change_password' | 'renew' | 'recover';
export type HelpDeskAction = 'unlock' | 'bar' | 'reset_password' | 'set_questions';

/** On `passport-arcotid:credential`, for each request to a self-service route, and each change by the help desk. */
export interface CredentialEvent extends Transaction, ClaimedNames {
  action: 'questions' | 'send_otp' | 'challenge' | 'download' | ChangeAction | HelpDeskAction;
  outcome: 'success' | 'failure' | 'error';
  /** The browser's code or the `AuthMinderError`'s. For a code not sent: `limited` or `disabled`. */
  code?: string;
  /** Why we refused, where AuthMinder did not. */
  refusedBecause?: RefusalCause;
  /** Present once AuthMinder or the application has named the user, even if the request then failed. */
  userName?: string;
  orgName?: string;
}

interface RequestParts<Req> {
  /** The framework's own request. */
  req: Req;
  body: Record<string, unknown>;
  event: PendingEvent<CredentialEvent>;
  strategy: StrategyParts<Req>;
  options: SelfServiceOptions<Req>;
}

/**
 * One request to a self-service route, with all that the route needs to serve it. It never changes.
 * The methods that begin with `note` only add to its event, which no step reads.
 */
export class RouteRequest<Req extends object> {
  readonly req: Req;
  readonly body: Record<string, unknown>;
  readonly #parts: RequestParts<Req>;

  constructor(parts: RequestParts<Req>) {
    this.req = parts.req;
    this.body = parts.body;
    this.#parts = parts;
  }

  field(name: string): unknown {
    return field(this.body, name);
  }

  hasAny(...names: string[]): boolean {
    return names.some((name) => this.field(name) !== undefined);
  }

  /** The name of this browser, for a record that its next request must find. */
  lastingOwner(): Promise<string> {
    return lastingOwnerOf(this.req, this.#parts.strategy.timeout);
  }

  /** A route that uses these has made sure, at its construction, that there are any. */
  get guards(): Guards {
    return guardsOf(this.#parts.strategy, 'This route');
  }

  /** Asks the options what this request's calls to AuthMinder are to carry. */
  async newCallValues(): Promise<CallValues> {
    const { strategy, options } = this.#parts;
    const values = await callValues(this.req, strategy.defaults, options);
    return { ...values, clientTxnId: values.clientTxnId ?? randomUUID() };
  }

  /** Runs the part of a route that calls AuthMinder. Check the body first, so that a bad one costs no call. */
  async callAuthMinder<T>(work: (request: CallingRequest<Req>) => Promise<T>): Promise<T> {
    return this.callAuthMinderWith(await this.newCallValues(), work);
  }

  /** The same, for a step that already has the values for its calls. */
  async callAuthMinderWith<T>(
    call: CallValues,
    work: (request: CallingRequest<Req>) => Promise<T>,
  ): Promise<T> {
    this.#parts.event.add({ clientTxnId: call.clientTxnId });
    try {
      return await work(new CallingRequest(this.#parts, call));
    } finally {
      // Another tab may have logged out during the wait. An error of the store must not cost the user a new ArcotID.
      await endCopyIfSessionEnded(this.req, this.#parts.strategy.timeout).catch(() => undefined);
    }
  }

  /** For a step other than the route's main one, such as `questions`. */
  noteAction(action: CredentialEvent['action']): void {
    this.#parts.event.add({ action });
  }

  /** Only for a request that has a proof. At an earlier step, its `userName` may be a password in the wrong field. */
  noteClaimedNames(orgName?: string): void {
    this.#parts.event.add(claimedNames(this.body, { orgName }));
  }

  /** Puts the user's names into the event, and gives just those names. It proves nothing. */
  noteUser({ userName, orgName }: User): User {
    this.#parts.event.add({ userName, orgName });
    return { userName, orgName };
  }

  /** Asks the application's `allow`. Every route does, before it changes or hands out a credential. */
  async checkAllowed(proven: User): Promise<User> {
    const user = this.noteUser(proven);
    const { allow = () => true } = this.#parts.options;
    if (!(await allow(this.req, { ...user }))) throw rejected('allow');
    return user;
  }
}

/** A request that has got as far as calling AuthMinder. */
export class CallingRequest<Req extends object> extends RouteRequest<Req> {
  readonly client: AuthMinderClient;

  constructor(
    parts: RequestParts<Req>,
    /** What each call to AuthMinder carries. */
    readonly call: CallValues,
  ) {
    super(parts);
    this.client = parts.strategy.client;
  }
}
