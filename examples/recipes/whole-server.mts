import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { RedisStore } from 'connect-redis';
import { csrfSync } from 'csrf-sync';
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
  type SendOtp,
  Strategy,
  type User,
} from 'passport-arcotid';
import { RateLimiterRedis, RateLimiterRes } from 'rate-limiter-flexible';
import { createClient } from 'redis';

function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`Set ${name}.`);
  return value;
}

// Without the offline queue, a request fails at once while Redis is down.
const redis = createClient({ url: setting('REDIS_URL'), disableOfflineQueue: true });
await redis.on('error', (error) => console.error(`Redis: ${error.message}`)).connect();

const invitationKey = (req: Request): string => `invitation:${String(req.params.token)}`;
const keyOf = ({ orgName, userName }: User): string => JSON.stringify([orgName, userName]);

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

async function onChange(req: Request, change: PasswordChanged): Promise<void> {
  await redis.set(`changed:${keyOf(change)}`, Date.now());
  if (change.action === 'enrol') await redis.del(invitationKey(req));
  await tell(change, 'You have a new password. If that was not you, call us at once.');
}
passport.deserializeUser((account: Account, done) => {
  redis
    .get(`changed:${keyOf(account)}`)
    .then((changedAt) => done(null, account.loggedInAt >= Number(changedAt) && account), done);
});

// Limits, which all instances count together

/** Gives a function that counts one use of a key, and says whether that is within the limit. */
function limit(name: string, points: number, seconds: number): (key: string) => Promise<boolean> {
  const options = { keyPrefix: `limit:${name}`, points, duration: seconds };
  const limiter = new RateLimiterRedis({ ...options, storeClient: redis, useRedisPackage: true });
  return (key) =>
    limiter.consume(key).then(
      () => true,
      (refusal) => (refusal instanceof RateLimiterRes ? false : Promise.reject(refusal)),
    );
}
const postsByAddress = limit('posts', 60, 60);
const codesByPause = limit('code-pause', 1, 30);
const codesByAddress = limit('code-address', 5, 86_400);
const codesByUser = limit('code-user', 10, 86_400);

/** An IPv6 address counts together with its network, since one customer has a whole network. */
const addressOf = (req: Request): string => ipKeyGenerator(req.ip ?? '');

/**
 * One address gets only half of a user's codes for the day. That limit comes first, so that an address
 * which has had its share uses up none of the user's own.
 */
async function allowCode(req: Request, user: User): Promise<boolean> {
  return (
    (await codesByAddress(keyOf(user) + addressOf(req))) &&
    (await codesByPause(keyOf(user))) &&
    (await codesByUser(keyOf(user)))
  );
}

// What stands in front of the routes

const app = express().set('trust proxy', 1); // One reverse proxy is in front.
app.use(helmet()); // This includes HSTS, and a Content Security Policy with script-src 'self'.
app.use('/arcotid', browserFiles({ client: setting('ARCOT_CLIENT') }));
app.use(async (req, res, next) => {
  res.set('Cache-Control', 'no-store').locals.arrivedAt = Date.now();
  if (req.method !== 'POST' || (await postsByAddress(addressOf(req)))) next();
  else res.sendStatus(429);
});
app.use(express.json(), express.urlencoded());
app.use(
  session({
    store: new RedisStore({ client: redis }),
    secret: setting('SESSION_SECRET'),
    resave: false,
    saveUninitialized: false,
    rolling: true,
    cookie: { secure: process.env.PLAIN_HTTP !== '1', sameSite: 'lax', maxAge: 30 * 60_000 },
  }),
);
const csrf = csrfSync({ getTokenFromRequest: (req) => req.get('X-CSRF-Token') ?? req.body?.csrf });
app.use(csrf.csrfSynchronisedProtection, passport.session());

const loggedIn: RequestHandler = (req, res, next) => {
  if (req.user) next();
  else if (req.method === 'GET') res.redirect('/login');
  else res.sendStatus(403);
};

// The routes

const sendOtp: SendOtp = (_req, { otp, action, ...user }) => {
  const purpose = action === 'recover' ? 'sets a new password' : 'sets up a new device';
  return tell(user, `Your code is ${otp}. It ${purpose}. Never share it.`);
};

/** To invite a user, store their name under `invitation:<random token>` with an expiry. */
async function invitee(req: Request): Promise<{ userName: string } | undefined> {
  const userName = await redis.get(invitationKey(req));
  return userName ? { userName } : undefined;
}

const checkPassword = (password: string): string | false =>
  password.length < 10 && 'Please choose a password of at least 10 characters.';
const isOwnAccount = (req: Request, user: User): boolean => keyOf(user) === keyOf(accountOf(req));

const codes = { strategy, sendOtp, allowCode };
const passwords = { strategy, checkPassword, onChange };

app.post('/login', passport.authenticate('arcotid'), (_req, res) => res.json({}));
app.post('/device', roaming(codes));
app.post('/recover', recovery({ ...codes, ...passwords, proofs: ['otp', 'questions'] }));
app.post('/enrol/:token', enrolment({ ...passwords, user: invitee }));
app.post('/password', loggedIn, passwordChange({ ...passwords, allow: isOwnAccount }));
app.post('/logout', (req, res, next) => {
  req.logout((error) => (error ? next(error) : res.redirect('/login')));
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

/** The attributes that all our elements have. */
const common = (req: Request): string =>
  `login-url="/login" csrf-token="${csrf.generateToken(req)}" next="/"
  texts='{ "passwordHint": "At least 10 characters." }'`;

app.get('/login', (req, res) => {
  const routes = 'roaming-url="/device" codes recovery-url="/recover"';
  res.send(page('Log in', `<arcotid-login ${routes} ${common(req)}></arcotid-login>`));
});
app.get('/enrol/:token', (req, res) => {
  const url = `/enrol/${escape(encodeURIComponent(req.params.token))}`;
  res.send(page('Welcome', `<arcotid-enrol url="${url}" ${common(req)}></arcotid-enrol>`));
});
app.get('/password', loggedIn, (req, res) => {
  const own = `url="/password" user-name="${escape(accountOf(req).userName)}"`;
  res.send(page('Password', `<arcotid-password ${own} ${common(req)}></arcotid-password>`));
});
app.get('/', loggedIn, (req, res) => {
  const { userName, expiry } = accountOf(req);
  // After the grace period only recovery works, so a user who is in it must renew now.
  if (expiry === 'grace') return res.redirect('/password');
  const link = expiry ? 'Your ArcotID expires soon. Renew it now.' : 'Change your password';
  const content = `<h1>Hello, ${escape(userName)}</h1>
    <p><a href="/password">${link}</a></p>
    <form method="post" action="/logout">
      <button name="csrf" value="${csrf.generateToken(req)}">Log out</button>
    </form>`;
  res.send(page('Your account', content));
});

// Errors, and the end

const handleError: ErrorRequestHandler = (error, req, res, next) => {
  if (res.headersSent) return next(error);
  // A form from a session that has expired, such as "Log out", leads back to the start.
  if (error === csrf.invalidCsrfTokenError && !req.is('json')) return res.redirect('/');
  const status: number = error.status ?? 500;
  // A 4xx is not logged, because a body parser's error holds the body, and so perhaps a password.
  if (status >= 500) console.error(error.stack);
  // An AuthMinderError's code tells the page that nothing was changed. Its message stays here.
  if (error instanceof AuthMinderError) res.status(status).json({ code: error.code });
  else res.sendStatus(status);
};
app.use(handleError);

// Node prints a warning, but not its cause, such as the error of a failed `onChange`.
process.on('warning', ({ cause }) => cause instanceof Error && console.error(cause.stack));

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`Listening on port ${(server.address() as AddressInfo).port}`);
});

// Requests that are under way finish first, so that no password change is cut off.
process.once('SIGTERM', () => {
  server.close(() => void Promise.all([strategy.client.close(), redis.close()]));
});
