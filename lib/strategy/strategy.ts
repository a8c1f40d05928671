import type { Request } from 'express';
import type {} from 'passport';
import { Strategy as PassportStrategy } from 'passport-strategy';
import type { AuthMinderClient } from '../authminder/client';
import { check, FUNCTION } from '../common/options';
import { asError } from '../web/as-error';
import { LOGIN_FOR_ROUTES, type LoginForRoutes } from '../web/login-for-routes';
import { safeUnderFastify } from '../adapters/fastify-passport';
import { Login } from './login';
import { type RouteOptions, type StrategyOptions, strategySettings } from './options';
import type { IssuedChallenge } from './outcome';
import { admitWith, type Verify, type VerifyWithRequest } from './verify';

declare module 'passport' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into Passport's own
  interface AuthenticateOptions extends RouteOptions {}
}

/** ArcotID login for Passport. `Req` is your framework's request type. */
export class Strategy<Req extends { headers: object } = Request> extends PassportStrategy {
  name = 'arcotid';
  /** The client in use: share it with the self-service routes, and close it on shutdown. */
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
    return this.login.issueChallenge(req, options);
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

    this.login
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
  }
}
