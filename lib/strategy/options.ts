import type { Request } from 'express';
import { AuthMinderClient, timeoutOf } from '../authminder/client';
import { CLIENT_RULES, type ClientOptions } from '../authminder/options';
import {
  BOOLEAN,
  checkNames,
  checkOptions,
  DURATION,
  FUNCTION,
  NAME,
  OBJECT,
  removed,
  withMethods,
} from '../common/options';
import { UnderWay } from '../common/under-way';
import type { CodeLimitOptions } from '../guards/code-limit';
import { type Guards, guardsOn } from '../guards/guards';
import { needsSharedState, type SharedState } from '../state/shared-state';
import { CALL_RULES, type CallOptions } from '../web/call-options';
import { checkPurposeIsBound, DEMAND_RULES, type DemandOptions } from './demands';
import type { IssuedChallenge } from './outcome';

interface LoginOptions<Req> extends CallOptions<Req>, DemandOptions<Req> {
  /** The body field that holds the signed challenge. Default `signedChallenge`. */
  signedChallengeField?: string | undefined;
  /** How long a challenge can be answered, in milliseconds. Default 300000. */
  challengeTtl?: number | undefined;
  /** Where all instances keep challenges and codes, and record which logins have ended. */
  sharedState?: SharedState | undefined;
  /** Needs `sharedState`. */
  codeLimit?: CodeLimitOptions | undefined;
  /** False gives up binding to the browser, expiry and single use. Read docs/security.md first. */
  bindChallenge?: boolean | undefined;
  /** Sends the challenge in place of the JSON response, in an HTML page for instance. */
  onChallenge?: ((req: Req, issued: IssuedChallenge) => unknown) | undefined;
  passReqToCallback?: boolean | undefined;
}

type Connection =
  | (ClientOptions & { client?: undefined })
  | ({ client: AuthMinderClient } & { [Name in keyof ClientOptions]?: undefined });

export type StrategyOptions<Req = Request> = LoginOptions<Req> & Connection;

/** What `passport.authenticate('arcotid', options)` takes beside Passport's own options. */
export type RouteOptions<Req = Request> = Omit<CallOptions<Req>, 'clientTxnId'> &
  DemandOptions<Req>;

export interface Settings<Req> extends CallOptions<Req>, DemandOptions<Req> {
  client: AuthMinderClient;
  signedChallengeField: string;
  challengeTtl: number;
  bindChallenge: boolean;
  /** The client's, which also limits each wait for the session store. */
  timeout: number;
  /** Absent without `sharedState`. */
  guards?: Guards;
  underWay: UnderWay;
  onChallenge?: LoginOptions<Req>['onChallenge'];
}

const RULES = {
  ...CLIENT_RULES,
  endpoint: { ...CLIENT_RULES.endpoint, required: false },
  ...CALL_RULES,
  ...DEMAND_RULES,
  client: withMethods('an AuthMinderClient', 'getChallenge', 'verifySignedChallenge'),
  signedChallengeField: NAME,
  challengeTtl: DURATION,
  store: removed('Leave it out to use the session store, or give "sharedState".'),
  sharedState: withMethods(
    'a RedisState, a PostgresState, a MemoryState, or an object with read and compareAndSwap',
    'read',
    'compareAndSwap',
  ),
  codeLimit: OBJECT,
  bindChallenge: BOOLEAN,
  onChallenge: FUNCTION,
  passReqToCallback: BOOLEAN,
};

const ROUTE_RULES = { ...CALL_RULES, ...DEMAND_RULES };

/** The same object holds options of Passport, NestJS and the application, so unknown names pass. */
export function checkRouteOptions(options: object = {}): void {
  checkNames(options, ROUTE_RULES);
}

export function strategySettings<Req>(options: StrategyOptions<Req>): Settings<Req> {
  checkOptions(options, RULES);
  const { sharedState, codeLimit } = options;
  if (codeLimit && !sharedState) throw needsSharedState('"codeLimit"');
  const {
    signedChallengeField = 'signedChallenge',
    challengeTtl = 300_000,
    bindChallenge = true,
  } = options;
  const { orgName, tokenType, additionalInput, clientTxnId, userName, purpose } = options;
  checkPurposeIsBound(purpose, bindChallenge);
  const client = clientFor(options);
  const [timeout, underWay] = [timeoutOf(client), new UnderWay()];

  return {
    orgName,
    tokenType,
    additionalInput,
    clientTxnId,
    userName,
    purpose,
    onChallenge: options.onChallenge,
    client,
    signedChallengeField,
    challengeTtl,
    bindChallenge,
    timeout,
    guards: sharedState && guardsOn(sharedState, { codeLimit, timeout, underWay }),
    underWay,
  };
}

function clientFor(options: Connection): AuthMinderClient {
  const names = Object.keys(CLIENT_RULES) as (keyof ClientOptions)[];
  const given = names.filter((name) => options[name] !== undefined);
  if (!options.client) {
    const clientOptions = Object.fromEntries(given.map((name) => [name, options[name]]));
    return new AuthMinderClient(clientOptions as unknown as ClientOptions);
  }
  if (given[0]) {
    throw new TypeError(`"${given[0]}" cannot be used with "client": set it on the client.`);
  }
  return options.client;
}
