import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { RedisStore } from 'connect-redis';
import express, { type ErrorRequestHandler, type Request, type RequestHandler } from 'express';
import { ipKeyGenerator } from 'express-rate-limit';
import session from 'express-session';
import helmet from 'helmet';
import passport from 'passport';
import {
  AuthMinderError,
  browserFiles,
  enrolment,
  passwordChange,
  type PasswordChanged,
  type Profile,
  recovery,
  RedisChallengeStore,
  roaming,
  type SelfServiceRoute,
  type SendOtp,
  Strategy,
  type User,
  userKey,
} from 'passport-arcotid';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';

function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`Set ${name}.`);
  return value;
}

const isPlainHttp = process.env.PLAIN_HTTP === '1';

// A command fails at once while Redis is down, and after two seconds if Redis is silent.
const redis = createClient({
  url: setting('REDIS_URL'),
  disableOfflineQueue: true,
  commandOptions: { timeout: 2000, rejectInFlight: true },
}).on('error', (error) => console.error(`Redis: ${error.message}`));
await Promise.race([redis.connect(), sleep(10_000)]);
if (!redis.isReady) throw new Error('Redis did not answer.');

const invitationKey = (req: Request): string => `invitation:${String(req.params.token)}`;
/** Who someone is. `userKey` would not do for that, since it is the same for similar names. */
const identityOf = ({ orgName, userName }: User): string => JSON.stringify([orgName, userName]);

/** Queues a message. A worker of yours sends it to the address that you have on record. */
async function tell({ userName, orgName }: User, text: string): Promise<void> {
  await redis.rPush('outbox', JSON.stringify({ userName, orgName, text }));
}

// The login

/** What the session keeps of a login. */
interface Account extends User {
  expiry: Profile['expiry'];
  loggedInAt: number;
}
const accountOf = (req: Request): Account => req.user as Account;
const isOwnAccount = (req: Request, user: User): boolean =>
  Boolean(req.user) && identityOf(user) === identityOf(accountOf(req));

const { AUTHMINDER_CA } = process.env;
const strategy = new Strategy(
  {
    endpoint: setting('AUTHMINDER_ENDPOINT'),
    orgName: setting('AUTHMINDER_ORG'),
    tls: AUTHMINDER_CA ? { ca: readFileSync(AUTHMINDER_CA) } : undefined,
    store: new RedisChallengeStore(redis),
    passReqToCallback: true,
  },
  // The time is that of the request's arrival, so a password change during the login ends it too.
  (req, { userName, orgName, expiry }): Account => {
    return { userName, orgName, expiry, loggedInAt: req.res?.locals.arrivedAt };
  },
);
passport.use(strategy);
passport.serializeUser((account, done) => done(null, account));

// A new password ends every login from before it. The page that made the change logs in again by
// itself, because its element has a `login-url`.

passport.deserializeUser((account: Account, done) => {
  // The second key is needed only if your Redis has times from a server that did not use `userKey`.
  redis.mGet([`changed:${userKey(account)}`, `changed:${identityOf(account)}`]).then((times) => {
    done(null, times.every((changedAt) => account.loggedInAt >= Number(changedAt)) && account);
  }, done);
});

/** Ends the logins before the change is sent, since this process or Redis may be gone after it. */
async function beforeChange(req: Request, user: PasswordChanged): Promise<void> {
  if (user.action === 'enrol') return; // An old invitation must not serve to log its user out.
  const now = Date.now();
  const earlier = await redis.set(`changed:${userKey(user)}`, now, { GET: true });
  // Keep this session logged in if AuthMinder refuses the change, unless another change has already
  // ended it. If the change is made, `onChange` ends this session too. If the process dies first, the
  // new time is never saved.
  if (isOwnAccount(req, user) && accountOf(req).loggedInAt >= Number(earlier)) {
    accountOf(req).loggedInAt = now;
  }
}

async function onChange(req: Request, change: PasswordChanged): Promise<void> {
  if (isOwnAccount(req, change)) accountOf(req).loggedInAt = 0;
  const isEnrolment = change.action === 'enrol';
  const verb = change.outcomeUnknown ? 'may have been' : 'has been';
  const news = isEnrolment ? `Your ArcotID ${verb} created.` : `Your password ${verb} changed.`;
  await Promise.all([
    // This also ends a login that came while AuthMinder was at work.
    redis.set(`changed:${userKey(change)}`, Date.now()),
    tell(change, `${news} If that was not you, call us at once.`),
    redis.setEx(`news:${identityOf(change)}`, 60, news),
    isEnrolment && !change.outcomeUnknown && redis.del(invitationKey(req)),
    // Throwing would keep the new ArcotID from the customer.
  ]).catch(() =>
    console.error(
      `Redis failed, so an old login of ${identityOf(change)} may live on, and this notice may be lost: ${news}`,
    ),
  );
}

// Limits, which all instances count together

function limit(name: string, points: number, duration: number): RateLimiterRedis {
  const options = { keyPrefix: `limit:${name}`, points, duration };
  return new RateLimiterRedis({ ...options, storeClient: redis, useRedisPackage: true });
}
const postsByAddress = limit('posts', 60, 60);
const codesByUser = limit('code-user', 10, 86_400);
// One address gets only half of a user's codes, so that a stranger cannot use them all up.
const codesByAddress = limit('code-address', 5, 86_400);

/** An IPv6 address counts together with its network, since one customer has a whole network. */
const addressOf = (req: Request): string => ipKeyGenerator(req.ip ?? '');

const codeLimits = (req: Request, user: User): [RateLimiterRedis, string][] => [
  [codesByUser, userKey(user)],
  [codesByAddress, `${userKey(user)} ${addressOf(req)}`],
];

/** Only looks at the day's limits. `sendOtp` counts a code, once it has been sent. */
async function allowCode(req: Request, user: User): Promise<boolean> {
  for (const [limiter, key] of codeLimits(req, user)) {
    if ((await limiter.get(key))?.remainingPoints === 0) return false;
  }
  // The pause between two codes is also a lock, so parallel requests cannot all pass the check above.
  const pause = `pause:${userKey(user)}`;
  const expiration = { type: 'EX', value: 30 } as const;
  if (!(await redis.set(pause, 1, { condition: 'NX', expiration }))) return false;
  req.res?.once('finish', () => {
    if (!req.res?.locals.isCodeSent) redis.del(pause).catch(() => undefined);
  });
  return true;
}

const sendOtp: SendOtp = async (req, { otp, action, ...user }) => {
  const purpose = action === 'recover' ? 'sets a new password' : 'sets up a new device';
  await tell(user, `Your code is ${otp}. It ${purpose}. Never share it.`);
  if (req.res) req.res.locals.isCodeSent = true;
  await Promise.all(codeLimits(req, user).map(([limiter, key]) => limiter.penalty(key)));
};

// What stands in front of the routes

/** What a shutdown waits for: open responses, and routes that go on after their browser has left. */
let underWay = 0;

/** Stops cross-site request forgery. A request with neither header is not a browser's. */
function isFromOwnPage(req: Request): boolean {
  const [site, origin] = [req.get('Sec-Fetch-Site'), req.get('Origin')];
  if (site) return site === 'same-origin' || site === 'none';
  return !origin || origin.replace(/^https?:\/\//, '') === req.host;
}

const app = express().set('trust proxy', 1); // One reverse proxy is in front.
// Helmet sends HSTS, and a Content Security Policy with script-src 'self'.
app.use(
  helmet({
    // Under Helmet's default policy, a form's Origin would be `null`.
    referrerPolicy: { policy: 'same-origin' },
    contentSecurityPolicy: { directives: { upgradeInsecureRequests: isPlainHttp ? null : [] } },
  }),
);
app.use((_req, res, next) => {
  underWay += 1;
  res.once('close', () => (underWay -= 1));
  if (!server.listening) res.set('Connection', 'close');
  next();
});
app.use('/arcotid', browserFiles({ client: setting('ARCOT_CLIENT') }));
app.use(async (req, res, next) => {
  res.set('Cache-Control', 'no-store').locals.arrivedAt = Date.now();
  if (req.method === 'GET' || req.method === 'HEAD') return next();
  if (!isFromOwnPage(req)) return res.sendStatus(403);
  if (req.path === '/logout') {
    // Neither a limit nor an outage of Redis may keep this browser logged in.
    res.clearCookie('connect.sid');
    return next();
  }
  const { consumedPoints } = await postsByAddress.penalty(addressOf(req));
  return consumedPoints > postsByAddress.points ? res.sendStatus(429) : next();
});
app.use(express.json(), express.urlencoded());
app.use(
  session({
    // The store ends a session that is idle for 30 minutes. The cookie ends with the browser.
    store: new RedisStore({ client: redis, ttl: 30 * 60 }),
    secret: setting('SESSION_SECRET'),
    resave: false,
    saveUninitialized: false,
    cookie: { secure: !isPlainHttp, sameSite: 'lax' },
  }),
  passport.session(),
);

const loggedIn: RequestHandler = (req, res, next) => {
  if (req.user) next();
  else if (req.method !== 'POST') res.redirect('/login');
  else res.sendStatus(403);
};

// The routes

/** Serves a self-service route, and lets a shutdown wait for it. */
function serve(route: SelfServiceRoute<Request>): RequestHandler {
  return async (req, res) => {
    underWay += 1;
    const { status, headers, body } = await route.answer(req).finally(() => (underWay -= 1));
    res.status(status).set(headers).json(body);
  };
}

/** To invite a user, store their name under `invitation:<random token>` with an expiry. */
async function invitee(req: Request): Promise<{ userName: string } | undefined> {
  const userName = await redis.get(invitationKey(req));
  return userName ? { userName } : undefined;
}

const checkPassword = (password: string): string | false =>
  password.length < 10 && 'Please choose a password of at least 10 characters.';

const codes = { strategy, sendOtp, allowCode };
const passwords = { strategy, checkPassword, beforeChange, onChange };

app.post('/login', passport.authenticate('arcotid'), (_req, res) => res.json({}));
app.post('/device', serve(roaming(codes)));
app.post('/recover', serve(recovery({ ...codes, ...passwords, proofs: ['otp', 'questions'] })));
app.post('/enrol/:token', serve(enrolment({ ...passwords, user: invitee })));
app.post('/password', loggedIn, serve(passwordChange({ ...passwords, allow: isOwnAccount })));
app.post('/logout', (req, res, next) => {
  req.session.destroy((error) => (error ? next(error) : res.redirect('/login')));
});

// The pages

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const page = (title: string, content: string): string => `<!doctype html>
  <html lang="en">
  <meta name="viewport" content="width=device-width" />
  <title>${title}</title>
  <link rel="stylesheet" href="/arcotid/element.css" />
  <script type="module" src="/arcotid/element.js"></script>
  <script defer src="/arcotid/client.js"></script>
  <main>${content}</main>`;

const texts = {
  passwordHint: 'At least 10 characters.',
  codeHint:
    'If {userName} is your user name, we are sending you a code. We send at most 10 a day, and 5 for one network. If none arrives, ask for another. If that fails too, try tomorrow, or call us.',
};
/** The attributes that all our elements have. */
const common = `login-url="/login" next="/" texts="${escape(JSON.stringify(texts))}"`;
const logOut = '<form method="post" action="/logout"><button>Log out</button></form>';

app.get('/login', (_req, res) => {
  const routes = 'roaming-url="/device" codes recovery-url="/recover"';
  res.send(page('Log in', `<arcotid-login ${routes} ${common}></arcotid-login>`));
});
app.get('/enrol/:token', async (req, res) => {
  const url = `/enrol/${encodeURIComponent(req.params.token)}`;
  const own = `url="${escape(url)}" user-name="${escape((await invitee(req))?.userName ?? '')}"`;
  res.send(page('Welcome', `<arcotid-enrol ${own} ${common}></arcotid-enrol>`));
});
app.get('/password', loggedIn, (req, res) => {
  const own = `url="/password" user-name="${escape(accountOf(req).userName)}"`;
  // In the grace period the account page leads back here, so the way out is to log out.
  const ifExpired = `<p>Your ArcotID has expired. A new password renews it.</p>${logOut}`;
  const below =
    accountOf(req).expiry === 'grace' ? ifExpired : '<a href="/">Back to your account</a>';
  const content = `<arcotid-password ${own} ${common}></arcotid-password>${below}`;
  res.send(page('Password', content));
});
app.get('/', loggedIn, async (req, res) => {
  const { userName, expiry } = accountOf(req);
  // After the grace period only recovery works, so a user who is in it must renew now.
  if (expiry === 'grace') return res.redirect('/password');
  const news = await redis.getDel(`news:${identityOf(accountOf(req))}`);
  const link = expiry ? 'Your ArcotID expires soon. Renew it now.' : 'Change your password';
  const content = `<h1>Hello, ${escape(userName)}</h1>
    <p role="status">${escape(news ?? '')}</p>
    <p><a href="/password">${link}</a></p>${logOut}`;
  res.send(page('Your account', content));
});

// Errors, and the end

const handleError: ErrorRequestHandler = (error, req, res, next) => {
  if (res.headersSent) return next(error);
  const status: number = error.status ?? 503; // Redis's errors have none.
  // A 4xx is not logged, because a body parser's error holds the body, and so perhaps a password.
  if (status < 500) return res.sendStatus(status);
  console.error(error.stack);
  // A request without this header has not reached the strategy or a route, so it has changed nothing.
  if (!res.get('ArcotID-Outcome')) res.set('ArcotID-Outcome', 'unchanged');
  if (!req.is('json')) return res.status(status).send('That did not work. Please try again soon.');
  res.status(status).json({ code: error instanceof AuthMinderError ? error.code : 'unavailable' });
};
app.use(handleError);

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`Listening on port ${(server.address() as AddressInfo).port}`);
});

/** Lets what is under way finish, so that no password change is cut off, but for 20 seconds at most. */
async function shutDown(): Promise<void> {
  server.close();
  const deadline = Date.now() + 20_000;
  while (underWay > 0 && Date.now() < deadline) await sleep(20);
  process.exit(underWay > 0 ? 1 : 0);
}
process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
