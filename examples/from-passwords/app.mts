// An application with a users table of its own, while its customers move from passwords to ArcotIDs.
// It runs under Express 4 and 5. Before it goes live, add from the package's examples/express the
// limit on requests, the check of a POST's origin, the error handler and the shutdown.
import express, { type Request, type RequestHandler, type Response, Router } from 'express';
import type {} from 'express-session';
import { Passport } from 'passport';
import {
  browserFiles,
  enrolment,
  type Failure,
  MemoryState,
  type PasswordChanged,
  type Profile,
  recovery,
  roaming,
  type SendOtp,
  type SharedState,
  Strategy,
  type User,
  type VerifyDone,
} from 'passport-arcotid';
import { Strategy as LocalStrategy } from 'passport-local';
import * as pages from './pages.mjs';
import type { Customer, Users } from './users.mjs';

interface Settings {
  endpoint: string;
  orgName: string;
  /** The folder of the vendor's scripts. */
  client: string;
  users: Users;
  /** Several instances need a `RedisState` or a `PostgresState`. */
  sharedState?: SharedState;
  sendOtp: SendOtp;
  /** Tells the customer that her password was changed, or may have been. */
  onChange?: (req: Request, change: PasswordChanged) => unknown;
  /** Your step-up's action. `send` must do nothing the second time. */
  statements: {
    send(customer: Customer, id: string): void;
    wasSent(customer: Customer, id: string): boolean;
  };
}

/** What the session keeps of a login. */
type Login = [id: number, arcotIDName: string | null, loginStamp?: string, mayEnrolUntil?: number];

/** Express 4 does not catch a rejection by itself. */
const handler =
  (work: (req: Request, res: Response) => Promise<unknown>): RequestHandler =>
  (req, res, next) =>
    void work(req, res).catch(next);

/** The deep link travels in the address, because Passport empties the session at a login. */
function nextOf(req: Request): string {
  const { next } = req.query;
  // Only a path of this site. To a browser, "//host" and "/\host" name another site.
  return typeof next === 'string' && /^\/(?![/\\])[!-~]*$/.test(next) ? next : '/';
}

const loggedIn: RequestHandler = (req, res, next) => {
  if (req.user) next();
  else if (req.method === 'GET') res.redirect(pages.withNext('/login', req.originalUrl));
  else res.sendStatus(403);
};

const checkPassword = (password: string): string | false =>
  password.length < 10 && 'Please choose a password of at least 10 characters.';

/** Mount it after your session middleware. Its `strategy` is for your help desk and your shutdown. */
export function createRoutes(settings: Settings): Router & { strategy: Strategy } {
  const { endpoint, orgName, users, sendOtp, onChange, statements } = settings;
  const { sharedState = new MemoryState() } = settings;
  const passport = new Passport();

  async function byPassword(login: string, password: string): Promise<Express.User | false> {
    const customer = await users.byLogin(login);
    if (!customer || customer.isFrozen || customer.arcotIDName) return false;
    // We get the stamp first. If her logins are ended while we check the password, this one ends too.
    const loginStamp = await strategy.stampFor({ userName: customer.login });
    return (await users.hasPassword(customer, password)) && { ...customer, loginStamp };
  }
  passport.use(
    new LocalStrategy((login, password, done) => {
      byPassword(login, password).then((customer) => done(null, customer), done);
    }),
  );

  async function verify({ userName, loginStamp }: Profile, done: VerifyDone): Promise<void> {
    const customer = await users.byLogin(userName);
    if (!customer) return done(null, false, { message: 'You have no account with us.' });
    if (customer.isFrozen) return done(null, false, { message: 'Your account is frozen.' });
    // Only now is it proven that her ArcotID works, so only now may the old password go.
    if (!customer.arcotIDName) await users.retirePassword(customer.id, userName);
    done(null, { ...customer, arcotIDName: customer.arcotIDName ?? userName, loginStamp });
  }
  const strategy = new Strategy({ endpoint, orgName, sharedState }, verify);
  passport.use(strategy);

  async function customerOf([id, arcotIDName, loginStamp, mayEnrolUntil]: Login): Promise<
    Express.User | false
  > {
    const customer = await users.byId(id);
    // A session that the old password opened ends when that password is retired.
    const isValid = customer?.arcotIDName === arcotIDName && !customer.isFrozen;
    return isValid && { ...customer, loginStamp, mayEnrolUntil };
  }
  passport.serializeUser((user, done) => {
    done(null, [user.id, user.arcotIDName, user.loginStamp, user.mayEnrolUntil]);
  });
  passport.deserializeUser((login: Login, done) => {
    customerOf(login).then((customer) => done(null, customer), done);
  });

  const router = Router();
  router.use('/arcotid', browserFiles({ client: settings.client }));
  router.get('/login.js', (_req, res) => res.type('js').send(pages.LOGIN_SCRIPT));
  // This comes before Passport, so that it needs neither the users table nor the shared state.
  router.post('/logout', (req, res, next) => {
    req.session.destroy((error) => (error ? next(error) : res.redirect('/login')));
  });
  router.use(express.json(), express.urlencoded({ extended: false }));
  router.use(passport.session(), strategy.session());
  router.use((_req, res, next) => {
    res.set('Cache-Control', 'no-store');
    next();
  });

  router.get('/login', (req, res) => res.send(pages.namePage(nextOf(req))));

  /** Her user name decides which form she gets. `hasTried` says that her old password was refused. */
  async function loginForm(req: Request, hasTried: boolean): Promise<string> {
    const login = String(req.body?.username ?? '').trim();
    if ((await users.byLogin(login))?.arcotIDName) {
      return pages.arcotIDPage(login, nextOf(req), hasTried ? pages.HAS_MOVED : '');
    }
    return pages.passwordPage(login, nextOf(req), hasTried ? pages.WAS_REFUSED : '');
  }
  router.post(
    '/login',
    handler(async (req, res) => res.send(await loginForm(req, false))),
  );

  router.post('/login/password', (req, res, next) => {
    passport.authenticate('local', (error: unknown, customer: Customer | false) => {
      if (error) return next(error);
      if (customer) {
        return req.logIn(customer, (error) => (error ? next(error) : res.redirect(nextOf(req))));
      }
      loginForm(req, true).then((page) => res.status(401).send(page), next);
    })(req, res, next);
  });

  router.post('/login/arcotid', (req, res, next) => {
    function decide(
      error: unknown,
      customer: Customer | false,
      failure: Failure,
      status: number,
    ): void {
      if (error) next(error);
      else if (customer) req.logIn(customer, (error) => (error ? next(error) : res.json({})));
      // Passport's own 401 has no body, so the page would not get the message from `verify`.
      else res.status(status).json({ code: failure.code, message: failure.message });
    }
    passport.authenticate('arcotid', decide)(req, res, next);
  });

  router.get('/', loggedIn, (req, res) => res.send(pages.accountPage(req.user as Customer)));

  router.get(
    '/enrol',
    loggedIn,
    handler(async (req, res) => {
      const customer = req.user as Customer;
      if (customer.arcotIDName) return res.redirect(nextOf(req));
      // AuthMinder may refuse to fetch the credentials of a user who has none.
      const credentials = await strategy.client
        .fetchCredential({ userName: customer.login, orgName })
        .catch((error) => (error.code === 'rejected' ? undefined : Promise.reject(error)));
      if (!credentials?.arcotIDOutput) {
        const page = mayEnrol(req.user) ? pages.enrolPage : pages.oldPasswordPage;
        return res.send(page(customer, nextOf(req)));
      }
      // Her ArcotID exists, but she has never logged in with it. That login finishes the move.
      res.send(pages.arcotIDPage(customer.login, nextOf(req), pages.IS_HALFWAY));
    }),
  );
  router.post('/enrol', (req, res, next) => {
    const [{ user }, here] = [req, pages.withNext('/enrol', nextOf(req))];
    if (!user || user.arcotIDName) return res.redirect(here);
    byPassword(user.login, String(req.body?.password ?? ''))
      .then((customer) => {
        if (!customer) return res.status(401).send(pages.oldPasswordPage(user, nextOf(req), true));
        // This login starts a new session, so a stolen copy of the old one gains nothing by it.
        const confirmed = { ...customer, mayEnrolUntil: Date.now() + 10 * 60_000 };
        req.logIn(confirmed, (error) => (error ? next(error) : res.redirect(here)));
      })
      .catch(next);
  });
  const mayEnrol = (user?: Express.User): user is Express.User =>
    Date.now() < (user?.mayEnrolUntil ?? 0);
  // The form's address names its customer, since someone else may have logged in from another tab.
  const enrolling = ({ user, params }: Request): { userName: string } | false =>
    mayEnrol(user) && String(user.id) === params.id && { userName: user.login };
  const passwords = { strategy, checkPassword, onChange };
  router.post('/enrol/:id', loggedIn, enrolment({ ...passwords, user: enrolling }));

  // These two routes never call `verify`, so its checks are repeated here.
  async function allow(_req: Request, { userName }: User): Promise<boolean> {
    return (await users.byLogin(userName))?.isFrozen === false;
  }
  router.post('/device', roaming({ strategy, allow, sendOtp }));
  router.post('/recover', recovery({ ...passwords, allow, sendOtp }));

  const movedOnly: RequestHandler = (req, res, next) => {
    if (req.user?.arcotIDName) next();
    else if (req.method === 'GET') res.redirect(pages.withNext('/enrol', req.originalUrl));
    else res.sendStatus(403);
  };
  const confirm = passport.authenticate('arcotid', {
    session: false,
    // The names are compared exactly, so this must be AuthMinder's spelling, and not the table's.
    userName: (req) => req.user?.arcotIDName ?? undefined,
    purpose: (req) => `send statement ${req.params.id}`,
  });
  router.get('/statements/:id', loggedIn, movedOnly, (req, res) => {
    const [customer, id] = [req.user as Customer, String(req.params.id)];
    res.send(pages.statementPage(id, customer, statements.wasSent(customer, id)));
  });
  router.post('/statements/:id/send', loggedIn, movedOnly, confirm, (req, res) => {
    statements.send(req.user as Customer, String(req.params.id));
    res.json({});
  });
  return Object.assign(router, { strategy });
}
