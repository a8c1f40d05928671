// A whole server to copy. docs/going-live.md explains it, and lists its settings.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, Server as TcpServer, type Socket } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { RedisStore } from 'connect-redis';
import express, { type ErrorRequestHandler, type Request, type RequestHandler } from 'express';
import { ipKeyGenerator } from 'express-rate-limit';
import session from 'express-session';
import helmet from 'helmet';
import passport from 'passport';
import * as arcotid from 'passport-arcotid';
import type { PasswordChanged, Profile, SendOtp, User } from 'passport-arcotid';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';

function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`Set ${name}.`);
  return value;
}
const { AUTHMINDER_CA, PLAIN_HTTP, PORT = '3000' } = process.env;
const isHttps = PLAIN_HTTP !== '1';

// A command fails at once while Redis is down, and after two seconds if Redis is silent.
const redis = createClient({
  url: setting('REDIS_URL'),
  disableOfflineQueue: true,
  socket: { socketTimeout: 5000, reconnectStrategy: 500 },
  commandOptions: { timeout: 2000, rejectInFlight: true },
}).on('error', (error) => console.error(`Redis: ${error.message}`));
await Promise.race([redis.connect(), sleep(10_000)]);
if (!redis.isReady) throw new Error('Redis did not answer.');

/**
 * After a fail-over, the old primary may stay connected as a replica, or go silent. A test write
 * fails in either case, and we then reconnect.
 */
async function replaceBadConnection(): Promise<void> {
  const hasFailed = (await redis.unlink('probe').catch(() => -1)) < 0;
  // A client that is not ready is reconnecting by itself, and `connect` would start a second loop.
  if (hasFailed && redis.isReady) {
    redis.destroy();
    await redis.connect();
  }
  setTimeout(replaceBadConnection, 1000);
}
await replaceBadConnection();

// The login

/** What the session keeps of a login. */
type Account = Pick<Profile, 'userName' | 'orgName' | 'expiry' | 'loginStamp'>;
const accountOf = (req: Request): Account => req.user as Account;
const identityOf = ({ orgName, userName }: User): string => JSON.stringify([orgName, userName]);

const strategy = new arcotid.Strategy(
  {
    endpoint: setting('AUTHMINDER_ENDPOINT'),
    orgName: setting('AUTHMINDER_ORG'),
    tls: AUTHMINDER_CA ? { ca: readFileSync(AUTHMINDER_CA) } : undefined,
    sharedState: new arcotid.RedisState(redis),
  },
  ({ userName, orgName, expiry, loginStamp }) => ({ userName, orgName, expiry, loginStamp }),
);
passport.use(strategy);
passport.serializeUser((account, done) => done(null, account));
passport.deserializeUser((account: Account, done) => done(null, account));

// What stands in front of the routes

/** Passes an async handler's error on, which Express 4 does not do by itself. */
function handler(work: RequestHandler): RequestHandler {
  return (req, res, next) => Promise.resolve(work(req, res, next)).catch(next);
}

/** Stops cross-site request forgery. A request with neither header is not a browser's. */
function isFromOwnPage(req: Request): boolean {
  const [site, origin] = [req.get('Sec-Fetch-Site'), req.get('Origin')];
  if (site) return site === 'same-origin' || site === 'none';
  const ownHost = req.get('X-Forwarded-Host') ?? req.get('Host');
  return !origin || origin.replace(/^https?:\/\//, '') === ownHost;
}

const limit = { keyPrefix: 'limit:posts', points: 60, duration: 60 };
const posts = new RateLimiterRedis({ ...limit, storeClient: redis, useRedisPackage: true });

const guardPosts = handler(async (req, res, next) => {
  if (['GET', 'HEAD', 'OPTIONS'].includes(req.method)) return next();
  if (!isFromOwnPage(req)) return res.sendStatus(403);
  if (req.path === '/logout') {
    // Neither a limit nor an outage of Redis may keep this browser logged in.
    res.clearCookie('connect.sid');
    return next();
  }
  // Some gateways add a port to the address. An IPv6 address counts together with its network.
  const address = (req.ip ?? '').replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
  const { consumedPoints, msBeforeNext } = await posts.penalty(ipKeyGenerator(address));
  if (consumedPoints <= limit.points) return next();
  res.set('Retry-After', String(Math.ceil(msBeforeNext / 1000))).sendStatus(429);
});

const app = express().set('trust proxy', 1); // One reverse proxy is in front.
// Helmet sends HSTS and a Content Security Policy. Its own referrer policy would hide a form's Origin.
const contentSecurityPolicy = { directives: { upgradeInsecureRequests: isHttps ? [] : null } };
app.use(helmet({ contentSecurityPolicy, referrerPolicy: { policy: 'same-origin' } }));
app.use((_req, res, next) => {
  res.set('Cache-Control', 'no-store');
  if (!server.listening) res.set('Connection', 'close'); // Or a busy client would hold up a shutdown.
  next();
});
app.use('/arcotid', arcotid.browserFiles({ client: setting('ARCOT_CLIENT') }));
app.use(guardPosts, express.json(), express.urlencoded({ extended: false }));
app.use(
  session({
    // The store ends a session that is idle for 30 minutes. The cookie ends with the browser.
    store: new RedisStore({ client: redis, ttl: 30 * 60 }),
    secret: setting('SESSION_SECRET'),
    resave: false,
    saveUninitialized: false,
    cookie: { secure: isHttps, sameSite: 'lax' },
  }),
  passport.session(),
  strategy.session(),
);

const loggedIn: RequestHandler = (req, res, next) => {
  if (req.user) next();
  else if (req.method !== 'POST') res.redirect('/login');
  else res.sendStatus(403);
};

// The routes

/** Queues a message. A worker of yours sends it to the address that you have on record. */
async function tell({ userName, orgName }: User, text: string): Promise<void> {
  await redis.rPush('outbox', JSON.stringify({ userName, orgName, text }));
}

const sendOtp: SendOtp = (_req, { otp, action, ...user }) => {
  const purpose = action === 'recover' ? 'sets a new password' : 'sets up a new device';
  return tell(user, `Your code is ${otp}. It ${purpose}. Never share it.`);
};

async function onChange(req: Request, change: PasswordChanged): Promise<void> {
  const isEnrolment = change.action === 'enrol';
  const verb = change.outcomeUnknown ? 'may have been' : 'has been';
  const news = isEnrolment ? `Your ArcotID ${verb} created.` : `Your password ${verb} changed.`;
  // After a failure the log names the customer, so that someone can still tell her.
  await Promise.all([
    tell(change, `${news} If that was not you, call us at once.`),
    redis.setEx(`news:${identityOf(change)}`, 60, news),
    isEnrolment && !change.outcomeUnknown && redis.del(`invitation:${req.params.token}`),
  ]).catch(() => console.error(`For ${identityOf(change)}, this notice may be lost: ${news}`));
}

/** To invite a user, store their name under `invitation:<random token>` with an expiry. */
async function invitee(req: Request): Promise<{ userName: string } | undefined> {
  const userName = await redis.get(`invitation:${req.params.token}`);
  return userName ? { userName } : undefined;
}

const checkPassword = (password: string): string | false =>
  password.length < 10 && 'Please choose a password of at least 10 characters.';
const isOwnAccount = (req: Request, user: User): boolean =>
  identityOf(user) === identityOf(accountOf(req));
const passwords = { strategy, checkPassword, onChange };

app.post('/login', passport.authenticate('arcotid'), (_req, res) => res.json({}));
app.post('/device', arcotid.roaming({ strategy, sendOtp }));
app.post('/recover', arcotid.recovery({ ...passwords, sendOtp }));
app.post('/enrol/:token', arcotid.enrolment({ ...passwords, user: invitee }));
app.post('/password', loggedIn, arcotid.passwordChange({ ...passwords, allow: isOwnAccount }));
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
    'If {userName} is your user name, look for a message with your code. We send at most 10 a day, and fewer in a short time. If none arrives, try later or tomorrow, or call us.',
};

/** With `login-url`, an element logs in again after a new password. The text shows until its script has loaded. */
const element = (tag: string, attributes: string): string =>
  `<${tag} ${attributes} login-url="/login" next="/" texts="${escape(JSON.stringify(texts))}">
    <p>Loading… If no form appears, please reload this page.</p>
  </${tag}>`;
const logOut = '<form method="post" action="/logout"><button>Log out</button></form>';

const enrolPage = handler(async (req, res) => {
  const own = `url="${escape(req.path)}" user-name="${escape((await invitee(req))?.userName ?? '')}"`;
  res.send(page('Welcome', element('arcotid-enrol', own)));
});

const accountPage = handler(async (req, res) => {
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

app.get('/', loggedIn, accountPage);
app.get('/enrol/:token', enrolPage);
app.get('/login', (_req, res) => {
  const routes = 'roaming-url="/device" codes recovery-url="/recover"';
  res.send(page('Log in', element('arcotid-login', routes)));
});
app.get('/password', loggedIn, (req, res) => {
  const { userName, expiry } = accountOf(req);
  const own = `url="/password" user-name="${escape(userName)}"`;
  // In the grace period the account page leads back here, so the way out is to log out.
  const ifExpired = `<p>Your ArcotID has expired. A new password renews it.</p>${logOut}`;
  const below = expiry === 'grace' ? ifExpired : '<a href="/">Back to your account</a>';
  res.send(page('Password', element('arcotid-password', own) + below));
});

// Errors, and the end

const handleError: ErrorRequestHandler = (error, req, res, next) => {
  if (res.headersSent) return next(error);
  const status: number = error.status ?? 503; // Redis's errors have none.
  // A 4xx is not logged, because a body parser's error holds the body, and so perhaps a password.
  if (status < 500) return res.sendStatus(status);
  console.error(error.stack);
  if (req.path === '/logout') return res.redirect('/login'); // Its cookie is cleared all the same.
  // A request without this header has not reached the strategy or a route, so it has changed nothing.
  if (!res.get('ArcotID-Outcome')) res.set('ArcotID-Outcome', 'unchanged');
  if (!req.is('json')) return res.status(status).send('That did not work. Please try again soon.');
  const code = error instanceof arcotid.AuthMinderError ? error.code : 'unavailable';
  res.status(status).json({ code });
};

const server = app.use(handleError).listen(Number(PORT), '127.0.0.1');
// A balancer must be the one to close an idle connection, and many do that after 60 seconds.
server.keepAliveTimeout = server.headersTimeout = 75_000;
await once(server, 'listening');
console.log(`Listening on port ${(server.address() as AddressInfo).port}`);

const sockets = new Set<Socket>();
server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));

/**
 * Closing the listener drops the connections that Node has not yet accepted. So we first wait for an
 * idle turn of the event loop: one that accepts none, and takes under 0.2 ms.
 */
async function quietMoment(): Promise<void> {
  for (let turns = 0; turns < 1000; turns++) {
    const [openBefore, start] = [sockets.size, performance.now()];
    await nextTurn();
    if (turns > 0 && sockets.size === openBefore && performance.now() - start < 0.2) return;
  }
}

/** Lets what is under way finish, so that no password change is cut off, but for 20 seconds at most. */
async function shutDown(): Promise<void> {
  setTimeout(() => process.exit(1), 20_000);
  await quietMoment();
  setInterval(() => {
    server.closeIdleConnections();
    // Node does not count a connection as idle before its first request.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }, 1000);
  // HTTP's own `close` would cut idle connections at once, while the proxy may be sending on one.
  await once(TcpServer.prototype.close.call(server), 'close');
  await strategy.idle();
  process.exit(0);
}
process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
