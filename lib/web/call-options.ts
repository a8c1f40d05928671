import { DEFAULT_ORG, EXACT_NAME, FILLED_TEXT, INT, PAIRS } from '../authminder/messages/values';
import type { CallRequest, VerificationRequest } from '../authminder/types';
import { check, orFunction, required } from '../common/options';

/** A value, or a function of the request that gives one. */
export type PerRequest<T, Req> = T | ((req: Req) => T | undefined | Promise<T | undefined>);

export async function valueFor<T, Req>(
  req: Req,
  option: PerRequest<T, Req> | undefined,
): Promise<T | undefined> {
  return typeof option === 'function' ? (option as (req: Req) => T | Promise<T>)(req) : option;
}

/** What the calls to AuthMinder carry. None is ever read from the request by default. */
export interface CallOptions<Req> {
  /** The organization that the user must belong to. Default `DEFAULTORG`. */
  orgName?: PerRequest<string, Req>;
  /** The kind of `authToken` wanted, in your installation's numbering. */
  tokenType?: PerRequest<number, Req> | undefined;
  /** Never let an end user choose a name: some switch on the logging of sensitive data. */
  additionalInput?: PerRequest<NonNullable<CallRequest['additionalInput']>, Req> | undefined;
  /** Defaults to a random ID, shared by the calls that belong together. */
  clientTxnId?: PerRequest<string, Req> | undefined;
}

export type CallValues = Omit<VerificationRequest, 'signal'> & { orgName: string };

const VALUES = { tokenType: INT, additionalInput: PAIRS, clientTxnId: FILLED_TEXT };
const NAMES = Object.keys(VALUES) as (keyof typeof VALUES)[];

export const CALL_RULES = {
  orgName: { ...orFunction(EXACT_NAME), refusesUndefined: true },
  tokenType: orFunction(VALUES.tokenType),
  additionalInput: orFunction(VALUES.additionalInput),
  clientTxnId: orFunction(VALUES.clientTxnId),
};

/** This request's values, in a new object. A route's option replaces the strategy's. */
export async function callValues<Req>(
  req: Req,
  strategyOptions: CallOptions<Req>,
  route: CallOptions<Req>,
): Promise<CallValues> {
  const orgName = await orgNameFor(req, strategyOptions, route);
  const values: Record<string, unknown> = {};
  for (const name of NAMES) {
    const value = await valueFor<unknown, Req>(req, route[name] ?? strategyOptions[name]);
    values[name] = value ?? undefined;
    check(name, values[name], VALUES[name]);
  }
  return { orgName, ...values };
}

/** Two organizations can each have a user of the same name. So a function that gives nothing never means the default. */
async function orgNameFor<Req>(
  req: Req,
  strategyOptions: CallOptions<Req>,
  route: CallOptions<Req>,
): Promise<string> {
  if (route.orgName === undefined && strategyOptions.orgName === undefined) return DEFAULT_ORG;
  const orgName =
    (await valueFor(req, route.orgName)) ?? (await valueFor(req, strategyOptions.orgName));
  if (orgName === undefined) {
    throw new TypeError(
      '"orgName" gave nothing for this request, and the strategy has no name to fall back on. ' +
        `Let the function give one, such as '${DEFAULT_ORG}'.`,
    );
  }
  check('orgName', orgName, required(EXACT_NAME));
  return orgName;
}
