// Each route is given a strategy, and takes from it all that it needs.
import { isObject } from '../../common/objects';
import { removed, required, rule } from '../../common/options';
import {
  LOGIN_FOR_ROUTES,
  type LoginForRoutes,
  type StrategyParts,
} from '../../web/login-for-routes';

export interface StrategyOption<Req> {
  /** Your `Strategy`. The route takes its client, `orgName`, `additionalInput` and `sharedState`. */
  strategy: { [LOGIN_FOR_ROUTES]: LoginForRoutes<Req> };
}

export const STRATEGY_RULES = {
  client: removed('Give "strategy" in its place.'),
  strategy: required(rule('a Strategy', (value) => isObject(value) && LOGIN_FOR_ROUTES in value)),
};

export function partsOf<Req>({ strategy }: StrategyOption<Req>): StrategyParts<Req> {
  return strategy[LOGIN_FOR_ROUTES].parts();
}
