// How every self-service route takes a request and answers it.
import { randomUUID } from 'node:crypto';
import { AuthMinderError } from '../authminder/errors';
import type { User } from '../authminder/types';
import { catchUp, noteSession } from '../challenges/sessions';
import { codesOf, publisher, type Transaction } from '../diagnostics';
import { FUNCTION } from '../options';
import { asError } from '../web/as-error';
import { bodyOf, field } from '../web/body';
import { CALL_RULES, type CallOptions, type CallValues, callValues } from '../web/call-options';
import { forbidCaching, type PlainResponse, sendJson } from '../web/json';
import { Refusal } from './refusal';

export type Middleware<Req> = (req: Req, res: PlainResponse, next: (error: Error) => void) => void;

export interface SelfServiceOptions<Req> extends CallOptions<Req> {
  /** Asked once the user is proven, and before anything is changed or handed out. Falsy refuses. */
  allow?: ((req: Req, user: User) => unknown) | undefined;
}

export const ROUTE_RULES = { ...CALL_RULES, allow: FUNCTION };

/** On `passport-arcotid:credential`, for each step of a self-service route that ends. */
export interface CredentialEvent extends Transaction {
  action:
    | 'questions'
    | 'send_otp'
    | 'challenge'
    | 'download'
    | 'enrol'
    | 'change_password'
    | 'renew'
    | 'recover';
  outcome: 'success' | 'failure' | 'error';
  /** The code that the browser got, the `AuthMinderError`'s, or `limited` for a code not sent. */
  code?: string;
  /** Present once the user is proven, even if the application then refused. */
  userName?: string;
  orgName?: string;
}

const publish = publisher<CredentialEvent>('credential');

/** One request to a route, and what it has found out so far. */
export class Step<Req extends object> {
  /** The user whom the proofs, or the application, have named. */
  user?: User;
  /** Why a step failed whose answer must not show it. */
  hiddenFailure?: AuthMinderError | { code: 'limited' };
  /** What each call to AuthMinder carries, once `begin` has run. */
  call: CallValues = {};
  body: Record<string, unknown> = {};

  constructor(
    readonly req: Req,
    private readonly options: SelfServiceOptions<Req>,
    public action: CredentialEvent['action'],
  ) {}

  field(name: string): unknown {
    return field(this.body, name);
  }

  has(...names: string[]): boolean {
    return names.some((name) => this.field(name) !== undefined);
  }

  /** Call when the body has passed its checks. */
  async begin(action = this.action): Promise<void> {
    this.action = action;
    const { clientTxnId = randomUUID(), ...values } = await callValues(this.req, this.options);
    this.call = { ...values, clientTxnId };
    await noteSession(this.req);
  }

  /** The one way to a user whose credential may be changed or handed out. */
  async admit({ userName, orgName }: User): Promise<User> {
    this.user = { userName, orgName };
    const { allow = () => true } = this.options;
    if (!(await allow(this.req, { userName, orgName }))) throw new Refusal('rejected');
    return this.user;
  }
}

export type Answer = [status: number, body: object];

export function route<Req extends object>(
  options: SelfServiceOptions<Req>,
  action: CredentialEvent['action'],
  take: (step: Step<Req>) => Promise<Answer>,
): Middleware<Req> {
  async function answer(req: Req): Promise<Answer> {
    const [step, started] = [new Step(req, options, action), performance.now()];
    const report = (outcome: CredentialEvent['outcome'], code?: string, cause?: unknown): void =>
      publish(() => ({
        action: step.action,
        outcome,
        code,
        ...step.user,
        duration: performance.now() - started,
        clientTxnId: step.call.clientTxnId,
        ...codesOf(cause instanceof AuthMinderError ? cause : undefined),
      }));

    try {
      step.body = await bodyOf(req);
      const result = await take(step);
      const { hiddenFailure } = step;
      report(hiddenFailure ? 'failure' : 'success', hiddenFailure?.code, hiddenFailure);
      return result;
    } catch (error) {
      if (!(error instanceof Refusal)) {
        report('error', error instanceof AuthMinderError ? error.code : undefined, error);
        throw error;
      }
      const { status, code, message, cause } = error;
      report(status < 500 ? 'failure' : 'error', code, cause);
      return [status, { code, message }];
    } finally {
      // A session store that fails now must not cost the user an ArcotID that has been issued.
      if (step.call.clientTxnId) await catchUp(req).catch(() => undefined);
    }
  }

  return (req, res, next) => {
    forbidCaching(res);
    answer(req)
      .then(([status, body]) => sendJson(res, status, body))
      .catch((thrown: unknown) => next(asError(thrown)));
  };
}
