import type { Request } from 'express';
import type {} from 'passport';
import { Strategy as PassportStrategy } from 'passport-strategy';
import type { AuthMinderClient } from '../authminder/client';
import { EXACT_NAME, FILLED_TEXT } from '../authminder/messages/values';
import { check, FUNCTION, OBJECT, required } from '../common/options';
import { warnOnce } from '../common/warnings';
import type { Names } from '../guards/user-key';
import { asError } from '../web/as-error';
import {
  clientsWithGuards,
  type Guards,
  LOGIN_FOR_ROUTES,
  type LoginForRoutes,
} from '../web/login-for-routes';
import { safeUnderFastify } from '../adapters/fastify-passport';
import { Login } from './login';
import { type RouteOptions, type StrategyOptions, strategySettings } from './options';
import type { IssuedChallenge } from './outcome';
import { admitWith, type Verify, type VerifyWithRequest } from './verify';

declare module 'passport' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into Passport's own
  interface AuthenticateOptions extends RouteOptions {}
}

// The same for @fastify/passport 4 and 3. In an application without that version, TypeScript ignores it.
/* eslint-disable @typescript-eslint/no-empty-object-type, @typescript-eslint/ban-ts-comment -- see each */
declare module '@fastify/passport/dist/authentication-route' {
  /** @ts-ignore -- Fastify need not be installed */
  interface AuthenticateOptions extends RouteOptions<import('fastify').FastifyRequest> {}
}
// @ts-ignore -- this package is built with version 4
declare module '@fastify/passport/dist/AuthenticationRoute' {
  /** @ts-ignore -- Fastify need not be installed */
  interface AuthenticateOptions extends RouteOptions<import('fastify').FastifyRequest> {}
}
/* eslint-enable */

/** ArcotID login for Passport. `Req` is your framework's request type. */
export class Strategy<Req extends { headers: object } = Request> extends PassportStrategy {
  name = 'arcotid';
  /** The client in use, for calls of your own. Give the self-service routes the strategy itself. */
  readonly client: AuthMinderClient;
  // This cannot be a #private field. Passport calls a strategy through Object.create(strategy), and
  // reading a #private field from such an object throws.
  private readonly login: Login<Req>;

  constructor(
    options: StrategyOptions<Req> & { passReqToCallback?: false | undefined },
    verify?: Verify,
  );
  constructor(
    options: StrategyOptions<Req> & { passReqToCallback: true },
    verify?: VerifyWithRequest<Req>,
  );
  constructor(options: StrategyOptions<Req>, verify?: never);
  constructor(options: StrategyOptions<Req>, verify?: Verify | VerifyWithRequest<Req>) {
    super();
    check('verify', verify, FUNCTION);
    const settings = strategySettings(options);
    this.client = settings.client;
    if (settings.guards) clientsWithGuards.add(settings.client);
    this.login = new Login(settings, admitWith(verify, options.passReqToCallback ?? false));
  }

  /** For the self-service routes. */
  get [LOGIN_FOR_ROUTES](): LoginForRoutes<Req> {
    return this.login;
  }

  /** Fetches and stores a challenge, for a route of your own to send. */
  challenge(req: Req, options?: RouteOptions<Req>): Promise<IssuedChallenge> {
    return this.login.parts().underWay.track(this.login.issueChallenge(req, options));
  }

  /** Whether the login with that `loginStamp` still stands. Ask at each request, as in `deserializeUser`. */
  async isCurrent(loginStamp: unknown): Promise<boolean> {
    const { logins } = this.guardsFor('isCurrent');
    if (loginStamp === undefined) {
      warnOnce(
        this.login,
        'ARCOTID_NO_LOGIN_STAMP',
        'A login without a "loginStamp" counts as ended. If it is not from before you set ' +
          '"sharedState", your "verify" or your serializer has dropped the stamp.',
      );
    }
    return logins.isCurrent(loginStamp);
  }

  /** A `loginStamp` for a login that another strategy has made, such as passport-local. */
  async stampFor(user: Names): Promise<string> {
    return this.guardsFor('stampFor').logins.stampFor(this.withOrganization(user));
  }

  /** Logs the user out everywhere. */
  async endLogins(user: Names): Promise<void> {
    await this.guardsFor('endLogins').logins.end(this.withOrganization(user));
  }

  /** Forgets the codes that the user has had, so that they can ask for one at once. */
  async resetCodeLimit(user: Names): Promise<void> {
    await this.guardsFor('resetCodeLimit').codeLimit.reset(this.withOrganization(user));
  }

  /** Resolves when no login and no route of this strategy is at work, even for a browser that has left. */
  idle(): Promise<void> {
    return this.login.parts().underWay.idle();
  }

  /** Called by Passport. */
  override authenticate(req: object, options?: object): void {
    // Passport sets these three for each request. We take them now, because a caller that uses one
    // instance for all requests will have replaced them by the time AuthMinder answers.
    const actions = {
      success: this.success.bind(this),
      fail: this.fail.bind(this),
      error: this.error.bind(this),
    };
    const { success, fail, error } = safeUnderFastify(
      actions,
      req,
      options as Record<string, unknown>,
    );
    const { next = error } = req as Partial<Request>;

    const handling = this.login
      .handle(req as Req, options)
      .then(
        (outcome) => {
          if (outcome?.kind === 'success') success(outcome.user, outcome.info);
          else if (outcome?.kind === 'failure') fail(outcome.failure, outcome.status);
          else if (outcome?.kind === 'challenge') fail(outcome.header, 401);
        },
        (thrown: unknown) => error(asError(thrown)),
      )
      // One of the three threw, as it does when a custom callback throws. That would be an unhandled
      // rejection, so we pass it to Express's error handler.
      .catch((thrown: unknown) => next(asError(thrown)));
    void this.login.parts().underWay.track(handling);
  }

  private guardsFor(method: string): Guards {
    const { guards } = this.login.parts();
    if (!guards) throw new TypeError(`"${method}" needs a strategy with "sharedState".`);
    return guards;
  }

  private withOrganization(user: Names): Names {
    check('user', user, required(OBJECT));
    // If the strategy's is a function, it needs a request, and the check below asks for the name.
    const { userName, orgName = this.login.parts().defaults.orgName } = user;
    check('user.userName', userName, required(FILLED_TEXT));
    check('user.orgName', orgName, EXACT_NAME);
    return { userName, orgName: orgName as string | undefined };
  }
}
