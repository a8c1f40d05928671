import { randomUUID } from 'node:crypto';
import type { AuthMinderClient } from '../../authminder/client';
import { AuthMinderError } from '../../authminder/errors';
import type { User } from '../../authminder/types';
import { noteSession } from '../../adapters/sessions';
import type { ChallengeStore } from '../../challenges/store';
import { codesOf, publisher, type Transaction } from '../../common/events';
import { FUNCTION } from '../../common/options';
import { field } from '../../adapters/request-body';
import { CALL_RULES, type CallOptions, type CallValues, callValues } from '../../web/call-options';
import { Refusal } from './refusal';
import type { Source } from './strategy-or-client';

export interface SelfServiceOptions<Req> extends CallOptions<Req> {
  /** Asked once the user is proven, and before anything is changed or handed out. Falsy refuses. */
  allow?: ((req: Req, user: User) => unknown) | undefined;
}

export const ROUTE_RULES = { ...CALL_RULES, allow: FUNCTION };

export type ChangeAction = 'enrol' | 'change_password' | 'renew' | 'recover';

/** On `passport-arcotid:credential`, for each step of a self-service route that ends. */
export interface CredentialEvent extends Transaction {
  action: 'questions' | 'send_otp' | 'challenge' | 'download' | ChangeAction;
  outcome: 'success' | 'failure' | 'error';
  /** The browser's code or the `AuthMinderError`'s. For a code not sent: `limited` or `disabled`. */
  code?: string;
  /** Present once AuthMinder or the application has named the user, even if the step then failed. */
  userName?: string;
  orgName?: string;
}

const publish = publisher<CredentialEvent>('credential');

/** One request to a route, and what it has found out so far. */
export class Step<Req extends object> {
  readonly client: AuthMinderClient;
  readonly store?: ChallengeStore;
  body: Record<string, unknown> = {};
  /** What each call to AuthMinder carries, once `begin` has run. */
  call: CallValues = {};
  /** Why a step failed whose answer must not show it. */
  hiddenFailure?: AuthMinderError | { code: 'rejected' | 'limited' | 'disabled' };
  #user?: User;
  readonly #started = performance.now();

  constructor(
    readonly req: Req,
    private readonly source: Source<Req>,
    private readonly options: SelfServiceOptions<Req>,
    public action: CredentialEvent['action'],
  ) {
    ({ client: this.client, store: this.store } = source);
  }

  field(name: string): unknown {
    return field(this.body, name);
  }

  has(...names: string[]): boolean {
    return names.some((name) => this.field(name) !== undefined);
  }

  /** Call when the body has passed its checks. */
  async begin(action = this.action): Promise<void> {
    this.action = action;
    const values = await callValues(this.req, this.source.defaults ?? {}, this.options, true);
    this.call = { ...values, clientTxnId: values.clientTxnId ?? randomUUID() };
    await noteSession(this.req);
  }

  /** Notes for the event whom AuthMinder has named. That proves nothing yet. */
  named({ userName, orgName }: User): User {
    this.#user = { userName, orgName };
    return { userName, orgName };
  }

  /** The one way to a user whose credential may be changed or handed out. */
  async admit(proven: User): Promise<User> {
    const user = this.named(proven);
    const { allow = () => true } = this.options;
    if (!(await allow(this.req, { ...user }))) throw new Refusal('rejected');
    return user;
  }

  report(outcome: CredentialEvent['outcome'], code?: string, cause?: unknown): void {
    publish(() => ({
      action: this.action,
      outcome,
      code,
      ...this.#user,
      duration: performance.now() - this.#started,
      clientTxnId: this.call.clientTxnId,
      ...codesOf(cause instanceof AuthMinderError ? cause : undefined),
    }));
  }
}
