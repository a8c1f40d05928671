import type { Request } from 'express';
import { AuthMinderClient, timeoutOf } from '../authminder/client';
import { CLIENT_RULES, type ClientOptions } from '../authminder/options';
import { withSessionRefresh } from '../challenges/stores/custom';
import { SessionChallengeStore } from '../challenges/stores/session';
import { StateChallengeStore } from '../challenges/stores/state';
import type { ChallengeStore } from '../challenges/store';
import {
  BOOLEAN,
  checkOptions,
  checkSpelling,
  DURATION,
  FUNCTION,
  NAME,
  OBJECT,
  withMethods,
} from '../common/options';
import { UnderWay } from '../common/under-way';
import { type CodeLimitOptions, sharedCodeLimit } from '../guards/code-limit';
import { Logins } from '../guards/logins';
import { withOutageErrors } from '../state/custom';
import type { SharedState } from '../state/shared-state';
import { CALL_RULES, type CallOptions } from '../web/call-options';
import type { Guards } from '../web/login-for-routes';
import { checkPurposeIsBound, DEMAND_RULES, type DemandOptions } from './demands';
import type { IssuedChallenge } from './outcome';

interface LoginOptions<Req> extends CallOptions<Req>, DemandOptions<Req> {
  /** The body field that holds the signed challenge. Default `signedChallenge`. */
  signedChallengeField?: string | undefined;
  /** How long a challenge can be answered, in milliseconds. Default 300000. */
  challengeTtl?: number | undefined;
  /** Where all instances record which logins have ended, and how many codes a user has had. */
  sharedState?: SharedState | undefined;
  /** Needs `sharedState`. */
  codeLimit?: CodeLimitOptions | undefined;
  /** Where challenges wait. Default: in `sharedState`, or else in the session. */
  store?: ChallengeStore | undefined;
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
  /** Absent when challenges are not bound. */
  store?: ChallengeStore;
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
  store: withMethods('a challenge store, with save and take', 'save', 'take'),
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

const ROUTE_NAMES = Object.keys({ ...CALL_RULES, ...DEMAND_RULES });

/** The same object holds options of Passport, NestJS and the application, so unknown names pass. */
export function checkRouteOptions(options: object = {}): void {
  checkSpelling(options, ROUTE_NAMES);
}

export function strategySettings<Req>(options: StrategyOptions<Req>): Settings<Req> {
  checkOptions(options, RULES);
  const state = options.sharedState && withOutageErrors(options.sharedState);
  if (options.codeLimit && !state) throw new TypeError('"codeLimit" needs "sharedState".');
  const {
    signedChallengeField = 'signedChallenge',
    challengeTtl = 300_000,
    store = state ? new StateChallengeStore(state) : new SessionChallengeStore(),
    bindChallenge = true,
  } = options;
  const { orgName, tokenType, additionalInput, clientTxnId, userName, purpose } = options;
  checkPurposeIsBound(purpose, bindChallenge);
  const client = clientFor(options);
  const underWay = new UnderWay();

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
    store: bindChallenge ? withSessionRefresh(store) : undefined,
    guards: state && {
      logins: new Logins(state, timeoutOf(client), underWay),
      codeLimit: sharedCodeLimit(state, options.codeLimit),
    },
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
