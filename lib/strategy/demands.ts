import { createHash } from 'node:crypto';
import { userOf } from '../adapters/sessions';
import { check, NAME, orFunction, required, rule, unsetOption } from '../common/options';
import { type PerRequest, valueFor } from '../web/call-options';

/** What a route demands of a login besides a valid signature. A function must not give `undefined`. */
export interface DemandOptions<Req> {
  /** The reply must name exactly this user. With a `purpose`, the default is `req.user`. */
  userName?: PerRequest<string, Req>;
  /** What the challenge is for, such as `pay:42:100.00`. It can be answered for nothing else. */
  purpose?: PerRequest<string, Req> | undefined;
}

export interface Demands {
  userName?: string;
  purpose?: string;
  /** That of `req.user`, if the signer must be that user. */
  orgName?: string;
}

const VALUES = {
  userName: rule(
    'a non-empty string without line breaks or other control characters',
    (value) => typeof value === 'string' && /^\P{Cc}+$/u.test(value),
  ),
  purpose: NAME,
};

export const DEMAND_RULES = {
  userName: { ...orFunction(VALUES.userName), refusesUndefined: true },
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
  // Neither of these two slips may turn a step-up into a login that anyone can pass.
  if ('purpose' in route && demands.purpose === undefined) throw unsetOption('purpose');
  const isOpenToAnyone = (demands.purpose ?? demands.userName) === undefined;
  if (isOpenToAnyone && 'user' in route && DEMAND_RULES.userName.test(route.user)) {
    throw new TypeError('"user" is not an option. Did you mean "userName"?');
  }
  return demands;
}

/** A step-up that names no signer is for the user who is logged in, and never for a namesake of hers. */
export function withDefaultSigner(
  req: object,
  demands: Demands,
  route: { orgName?: unknown } = {},
): Demands {
  if (demands.purpose === undefined) return demands;
  const user = userOf(req) ?? {};
  const orgName = typeof user.orgName === 'string' ? user.orgName : undefined;
  if (demands.userName !== undefined) {
    const namesHerAlone = demands.userName === user.userName && route.orgName === undefined;
    return namesHerAlone ? { ...demands, orgName } : demands;
  }
  if (!VALUES.userName.test(user.userName)) {
    throw new TypeError(
      'A route with a "purpose" is confirmed by req.user, but this request has no user with a ' +
        '"userName". Turn visitors away before this route. If your user has other fields, add ' +
        'userName: (req) => … to the options of passport.authenticate.',
    );
  }
  return { ...demands, userName: user.userName as string, orgName };
}

export function checkPurposeIsBound(purpose: unknown, isBound: boolean): void {
  if (purpose === undefined || isBound) return;
  throw new TypeError('"purpose" needs "bindChallenge": without a record it cannot be checked.');
}

/**
 * The ID under which a challenge is stored. The purpose is hashed into it, so a request with another
 * purpose finds nothing.
 *
 * An attacker cannot craft a challenge whose plain ID equals one of these. A plain ID is base64url,
 * whose length is never one more than a multiple of four, and these have 45 characters.
 */
export function idForPurpose(id: string, purpose: string | undefined): string {
  if (purpose === undefined) return id;
  return `p-${createHash('sha256').update(`${id} ${purpose}`, 'utf16le').digest('base64url')}`;
}
