// Where a route gets its client from, and with a strategy also its store and its defaults.
import type { AuthMinderClient } from '../../authminder/client';
import type { ChallengeStore } from '../../challenges/store';
import { isObject } from '../../common/objects';
import { rule, withMethods } from '../../common/options';
import type { CallOptions } from '../../web/call-options';
import { FRESH_LOGIN, type FreshLogin } from '../../web/login-for-routes';

export interface StrategyLike<Req> {
  client: AuthMinderClient;
  [FRESH_LOGIN]: FreshLogin<Req>;
}

export interface SourceOptions<Req> {
  /** Your `Strategy`. The route takes its client, `orgName`, `additionalInput` and store. */
  strategy?: StrategyLike<Req> | undefined;
  /** In place of `strategy`. Codes are then not tied to a browser or an action. */
  client?: AuthMinderClient | undefined;
}

export interface Source<Req> {
  client: AuthMinderClient;
  store?: ChallengeStore;
  defaults?: CallOptions<Req>;
}

export const STRATEGY = rule('a Strategy', (value) => isObject(value) && FRESH_LOGIN in value);

/** `method` is the one that the route cannot do without. */
export const sourceRules = (
  method: string,
): Record<keyof SourceOptions<never>, typeof STRATEGY> => ({
  strategy: STRATEGY,
  client: withMethods('an AuthMinderClient', method),
});

/** `storeUser` names what needs the strategy's store, if anything does. */
export function sourceOf<Req>(
  { strategy, client }: SourceOptions<Req>,
  storeUser?: string,
): Source<Req> {
  if (client && !strategy) return { client };
  if (client || !strategy) throw new TypeError('Give either "strategy" or "client".');
  const [store, defaults] = [strategy[FRESH_LOGIN].store(), strategy[FRESH_LOGIN].defaults()];
  if (storeUser && !store) {
    throw new TypeError(`${storeUser} needs a strategy with "bindChallenge".`);
  }
  return { client: strategy.client, store, defaults };
}
