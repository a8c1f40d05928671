import { randomUUID } from 'node:crypto';
import { field } from '../../adapters/request-body';
import { recordSessionBeforeWait } from '../../adapters/sessions';
import type { AuthMinderClient } from '../../authminder/client';
import type { User } from '../../authminder/types';
import type { ChallengeStore } from '../../challenges/store';
import { PendingEvent, type Transaction } from '../../common/events';
import { FUNCTION } from '../../common/options';
import { type CodeLimit, processCodeLimit } from '../../guards/code-limit';
import type { Logins } from '../../guards/logins';
import { CALL_RULES, type CallOptions, type CallValues, callValues } from '../../web/call-options';
import type { ClaimedNames } from '../../web/claimed-names';
import { type RefusalCause, rejected } from './refusal';
import type { RouteDependencies } from './strategy-or-client';

export interface SelfServiceOptions<Req> extends CallOptions<Req> {
  /** Asked once the user is proven, and before anything is changed or handed out. Falsy refuses. */
  allow?: ((req: Req, user: User) => unknown) | undefined;
}

export const ROUTE_RULES = { ...CALL_RULES, allow: FUNCTION };

export type ChangeAction = 'enrol' | 'change_password' | 'renew' | 'recover';

/** On `passport-arcotid:credential`, for each request to a self-service route. */
export interface CredentialEvent extends Transaction, ClaimedNames {
  action: 'questions' | 'send_otp' | 'challenge' | 'download' | ChangeAction;
  outcome: 'success' | 'failure' | 'error';
  /** The browser's code or the `AuthMinderError`'s. For a code not sent: `limited` or `disabled`. */
  code?: string;
  /** Why we refused, where AuthMinder did not. */
  refusedBecause?: RefusalCause;
  /** Present once AuthMinder or the application has named the user, even if the request then failed. */
  userName?: string;
  orgName?: string;
}

/** One request to a self-service route, with all that the route needs to serve it. */
export class RouteRequest<Req extends object> {
  readonly client: AuthMinderClient;
  /** Absent if the route was given a client in place of a strategy. */
  readonly store?: ChallengeStore;
  /** Absent without `sharedState`. */
  readonly logins?: Logins;
  readonly codeLimit: CodeLimit;
  readonly event = new PendingEvent<CredentialEvent>('credential');
  body: Record<string, unknown> = {};
  /** What each call to AuthMinder carries. `prepareCalls` sets it, and `passwordChange` takes it from its login. */
  call: CallValues = {};
  /** Whether the request carries a proof. Only then is its `userName` logged: at an earlier step, it may be a password in the wrong field. */
  hasProof = false;

  constructor(
    /** The framework's own request. */
    readonly req: Req,
    private readonly dependencies: RouteDependencies<Req>,
    private readonly options: SelfServiceOptions<Req>,
    /** For the event. It starts as the route's main action. A handler may set another, such as `questions`. */
    public action: CredentialEvent['action'],
  ) {
    this.client = dependencies.client;
    this.store = dependencies.store;
    this.logins = dependencies.guards?.logins;
    this.codeLimit = dependencies.guards?.codeLimit ?? processCodeLimit;
  }

  field(name: string): unknown {
    return field(this.body, name);
  }

  hasAny(...names: string[]): boolean {
    return names.some((name) => this.field(name) !== undefined);
  }

  /** Call this after the body has passed its checks, and before the first call to AuthMinder. */
  async prepareCalls(): Promise<void> {
    const { defaults = {} } = this.dependencies;
    const values = await callValues(this.req, defaults, this.options, { isForNamedUser: true });
    this.call = { ...values, clientTxnId: values.clientTxnId ?? randomUUID() };
    await recordSessionBeforeWait(this.req);
  }

  /** Puts the user's names into the event, and gives just those names. It proves nothing. */
  noteUser({ userName, orgName }: User): User {
    this.event.add({ userName, orgName });
    return { userName, orgName };
  }

  /** Asks the application's `allow`. Every route does, before it changes or hands out a credential. */
  async checkAllowed(proven: User): Promise<User> {
    const user = this.noteUser(proven);
    const { allow = () => true } = this.options;
    if (!(await allow(this.req, { ...user }))) throw rejected('allow');
    return user;
  }
}
