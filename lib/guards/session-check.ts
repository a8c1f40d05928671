// `strategy.session()`, which takes an ended login from each request, and the check that it is mounted.
import {
  endLogin,
  holdsLogin,
  identityOfRequest,
  noteLoadedLogin,
  removeUser,
  sessionOf,
  userOf,
} from '../adapters/sessions';
import { warnOnce } from '../common/warnings';
import type { SharedState } from '../state/shared-state';
import type { Logins } from './logins';

/** For each state as the application gave it, the requests whose session any strategy on it has checked. */
const checkedByState = new WeakMap<SharedState, WeakSet<object>>();

export class SessionCheck {
  readonly #checked: WeakSet<object>;

  constructor(
    state: SharedState,
    private readonly logins: Logins,
  ) {
    this.#checked = checkedByState.get(state) ?? new WeakSet();
    checkedByState.set(state, this.#checked);
  }

  isCurrent(loginStamp: unknown): Promise<boolean> {
    if (loginStamp === undefined) {
      warnOnce(
        this,
        'ARCOTID_NO_LOGIN_STAMP',
        'A login without a "loginStamp" counts as ended. If it is not from before you set ' +
          '"sharedState", your "verify", serializer or deserializer has dropped the stamp.',
      );
    }
    return this.logins.isCurrent(loginStamp);
  }

  /** Takes the user away if their login has ended. In an outage it rejects, and the session stays as it is. */
  async run(req: object): Promise<void> {
    const user = userOf(req);
    if (!user && holdsLogin(req)) {
      throw new Error(
        'The session holds a login, but the request has no user yet. Put strategy.session() after ' +
          'passport.session(), which under Fastify is passport.secureSession().',
      );
    }
    noteLoadedLogin(req);
    try {
      if (user && !(await this.isCurrent(user.loginStamp))) endLogin(req);
    } catch (error) {
      removeUser(req);
      throw error;
    }
    // If the session middleware comes later than we do, nothing has been checked.
    if (sessionOf(req)) this.#checked.add(identityOfRequest(req));
  }

  /** Without `run` at each request, a new password would end no session. So nothing works until it is there. */
  demandHasRun(req: object): void {
    if (!sessionOf(req) || this.#checked.has(identityOfRequest(req))) return;
    throw new Error(
      'With "sharedState", a request that has a session must pass strategy.session() first. Add ' +
        'app.use(strategy.session()) after passport.session(), or under Fastify ' +
        "app.addHook('preValidation', strategy.session()).",
    );
  }
}
