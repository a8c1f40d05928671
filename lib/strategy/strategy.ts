import type { Request } from 'express';
import type {} from 'passport';
import { Strategy as PassportStrategy } from 'passport-strategy';
import { safeUnderFastify } from '../adapters/fastify-passport';
import { asMiddleware, type Middleware } from '../adapters/middleware';
import type { AuthMinderClient } from '../authminder/client';
import type { User } from '../authminder/types';
import { asError } from '../common/as-error';
import { check, FUNCTION } from '../common/options';
import { type Guards, guardsOf, resetCodes } from '../guards/guards';
import { namedUser } from '../guards/named-user';
import type { Names } from '../guards/user-key';
import { LOGIN_FOR_ROUTES, type LoginForRoutes } from '../web/login-for-routes';
import { announceOutcome } from '../web/outcome-header';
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
  /** The client in use, for calls of your own. */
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

  /** Takes the user from a request whose login has ended. Mount it right after `passport.session()`. */
  session(): Middleware {
    const { sessionCheck } = this.guardsFor('session');
    return asMiddleware((req) =>
      sessionCheck.run(req).catch((error: unknown) => {
        announceOutcome(req, 'unchanged');
        throw error;
      }),
    );
  }

  /** Whether the login with that `loginStamp` still stands. An application without sessions asks at each request. */
  async isCurrent(loginStamp: unknown): Promise<boolean> {
    return this.guardsFor('isCurrent').sessionCheck.isCurrent(loginStamp);
  }

  /** A `loginStamp` for a login that another strategy has made, such as passport-local. */
  async stampFor(user: Names): Promise<string> {
    return this.guardsFor('stampFor').logins.stampFor(this.withOrganization(user));
  }

  /** Logs the user out everywhere, and voids the proofs of any recovery that is under way. */
  async endLogins(user: Names): Promise<void> {
    await this.guardsFor('endLogins').logins.end(this.withOrganization(user));
  }

  /** Forgets the codes that the user has had, and the wrong guesses, so that they can ask for one at once. */
  async resetCodeLimit(user: Names): Promise<void> {
    await resetCodes(this.guardsFor('resetCodeLimit'), this.withOrganization(user));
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
    return guardsOf(this.login.parts(), `strategy.${method}()`);
  }

  private withOrganization(user: Names): User {
    return namedUser(user, this.login.parts());
  }
}
