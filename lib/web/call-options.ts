import { EXACT_NAME, FILLED_TEXT, INT, PAIRS } from '../authminder/messages/values';
import type { CallRequest, User, VerificationRequest } from '../authminder/types';
import { check, orFunction, type Rule } from '../common/options';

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
  /** The organization that the user must belong to. Without it, the reply's is not checked. */
  orgName?: PerRequest<string, Req> | undefined;
  /** The kind of `authToken` wanted, in your installation's numbering. */
  tokenType?: PerRequest<number, Req> | undefined;
  /** Never let an end user choose a name: some switch on the logging of sensitive data. */
  additionalInput?: PerRequest<NonNullable<CallRequest['additionalInput']>, Req> | undefined;
  /** Defaults to a random ID, shared by the calls that belong together. */
  clientTxnId?: PerRequest<string, Req> | undefined;
}

export type CallValues = Omit<VerificationRequest, 'signal'>;

// An empty name is refused rather than read as "any organization".
const VALUES = {
  orgName: EXACT_NAME,
  tokenType: INT,
  additionalInput: PAIRS,
  clientTxnId: FILLED_TEXT,
};
const NAMES = Object.keys(VALUES) as (keyof typeof VALUES)[];

export const CALL_RULES = Object.fromEntries(
  NAMES.map((name) => [name, orFunction(VALUES[name])]),
) as Record<keyof typeof VALUES, Rule>;

/**
 * This request's values, in a new object. A route's option replaces the strategy's.
 *
 * `isForNamedUser` makes one exception. Two organizations can each have a user of the same name, so
 * if the route's `orgName` function gives nothing, the strategy's organization applies after all.
 */
export async function callValues<Req>(
  req: Req,
  strategyOptions: CallOptions<Req>,
  route: CallOptions<Req> = {},
  { isForNamedUser }: { isForNamedUser: boolean },
): Promise<CallValues> {
  const values: Record<string, unknown> = {};
  for (const name of NAMES) {
    let value = await valueFor<unknown, Req>(req, route[name] ?? strategyOptions[name]);
    if (isForNamedUser && name === 'orgName' && route.orgName) {
      value ??= await valueFor(req, strategyOptions.orgName);
    }
    values[name] = value ?? undefined;
    check(name, values[name], VALUES[name]);
  }
  return values;
}

/**
 * Whether two names differ at most in case. They must match in lower case and in upper case, since
 * either test alone takes some different letters for one: "ı" and "i" both become "I".
 */
export function sameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase() && one.toUpperCase() === other.toUpperCase();
}

/** Whether the user is of the wanted organization. If none is wanted, any will do. */
export function belongsTo({ orgName }: Pick<User, 'orgName'>, wanted: string | undefined): boolean {
  return wanted === undefined || sameName(orgName, wanted);
}
