// A route is given either a strategy or a bare client. This file gets from either what it needs.
import type { AuthMinderClient } from '../../authminder/client';
import { isObject } from '../../common/objects';
import { rule, type Rule, withMethods } from '../../common/options';
import { warnOnce } from '../../common/warnings';
import {
  clientsWithGuards,
  LOGIN_FOR_ROUTES,
  type LoginForRoutes,
  type StrategyParts,
} from '../../web/login-for-routes';

export interface StrategyLike<Req> {
  client: AuthMinderClient;
  [LOGIN_FOR_ROUTES]: LoginForRoutes<Req>;
}

export interface StrategyOrClient<Req> {
  /** Your `Strategy`. The route takes its client, `orgName`, `additionalInput`, store and `sharedState`. */
  strategy?: StrategyLike<Req> | undefined;
  /** In place of `strategy`. The route then binds no code, and uses no `sharedState`. */
  client?: AuthMinderClient | undefined;
}

/** Only a strategy gives more than the client. */
export interface RouteDependencies<Req> extends Partial<StrategyParts<Req>> {
  client: AuthMinderClient;
}

export const STRATEGY = rule('a Strategy', (value) => isObject(value) && LOGIN_FOR_ROUTES in value);

/** A client is recognized by `method`, which is one that the route calls. */
export function strategyOrClientRules(method: string): Record<'strategy' | 'client', Rule> {
  return { strategy: STRATEGY, client: withMethods('an AuthMinderClient', method) };
}

/** If the route needs the strategy to have a store, `storeNeededBy` names the reason for the error. */
export function dependenciesOf<Req>(
  { strategy, client }: StrategyOrClient<Req>,
  storeNeededBy?: string,
): RouteDependencies<Req> {
  if (client && !strategy) {
    if (clientsWithGuards.has(client)) warnOfLostGuards(client);
    return { client };
  }
  if (client || !strategy) throw new TypeError('Give either "strategy" or "client".');

  const parts = strategy[LOGIN_FOR_ROUTES].parts();
  if (storeNeededBy && !parts.store) {
    throw new TypeError(`${storeNeededBy} needs a strategy with "bindChallenge".`);
  }
  return { client: strategy.client, ...parts };
}

function warnOfLostGuards(client: AuthMinderClient): void {
  warnOnce(
    client,
    'ARCOTID_ROUTE_WITHOUT_STATE',
    'A route has the client of a strategy with "sharedState", but not that strategy. So it ends no ' +
      'logins, and has no daily limit on codes. Give it "strategy" in place of "client".',
  );
}
