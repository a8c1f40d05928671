import { createHash } from 'node:crypto';
import { check, NAME, orFunction, required, rule } from '../common/options';
import { warnOnce } from '../common/warnings';
import { type PerRequest, valueFor } from '../web/call-options';

/** What a route demands of a login besides a valid signature. A function must not give `undefined`. */
export interface DemandOptions<Req> {
  /** The reply must name exactly this user. For step-up: `(req) => req.user.userName`. */
  userName?: PerRequest<string, Req> | undefined;
  /** What the challenge is for, such as `pay:42:100.00`. It can be answered for nothing else. */
  purpose?: PerRequest<string, Req> | undefined;
}

export type Demands = Partial<Record<keyof DemandOptions<never>, string>>;

const VALUES = {
  userName: rule(
    'a non-empty string without line breaks or other control characters',
    (value) => typeof value === 'string' && /^\P{Cc}+$/u.test(value),
  ),
  purpose: NAME,
};

export const DEMAND_RULES = {
  userName: orFunction(VALUES.userName),
  purpose: orFunction(VALUES.purpose),
};

/** This request's demands. A route's option replaces the strategy's. */
export async function demandsOf<Req>(
  req: Req,
  strategyOptions: DemandOptions<Req>,
  route: DemandOptions<Req> = {},
): Promise<Demands> {
  const demands: Demands = {};
  for (const name of ['userName', 'purpose'] as const) {
    // Not `??`: a `null` on the route must be refused below, and not pass for absent.
    const { [name]: option = strategyOptions[name] } = route;
    if (option === undefined) continue;
    demands[name] = await valueFor(req, option);
    check(name, demands[name], required(VALUES[name]));
  }

  // In `{ userName: req.user?.name }`, a missing name is more likely a slip than a choice.
  if ('userName' in route && demands.userName === undefined) {
    warnOnce(
      strategyOptions,
      'ARCOTID_USER_NAME_UNDEFINED',
      'A route\'s "userName" is undefined, so any user\'s ArcotID passes there. ' +
        'Give a function of the request instead, for which a missing name is an error.',
    );
  }
  return demands;
}

export function checkPurposeIsBound(purpose: unknown, isBound: boolean): void {
  if (purpose === undefined || isBound) return;
  throw new TypeError('"purpose" needs "bindChallenge": without a store it cannot be checked.');
}

/**
 * The ID under which a challenge is stored. The purpose is hashed into it, and not kept in a field,
 * so no store can drop the purpose, and a request with another purpose finds nothing.
 *
 * An attacker cannot craft a challenge whose plain ID equals one of these. A plain ID is base64url,
 * whose length is never one more than a multiple of four, and these have 45 characters.
 */
export function idForPurpose(id: string, purpose: string | undefined): string {
  if (purpose === undefined) return id;
  return `p-${createHash('sha256').update(`${id} ${purpose}`, 'utf16le').digest('base64url')}`;
}
