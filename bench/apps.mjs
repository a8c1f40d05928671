// A child process that serves the same Express app with one of several strategies.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import express from 'express';
import session from 'express-session';
import passport from 'passport';
import * as arcotid from 'passport-arcotid';
import { cpuTime } from './measure.mjs';
import { offer } from './processes.mjs';
import { stockSoap } from './stock-soap.mjs';

/** What a team would write in an afternoon: it never checks which challenge was signed. */
function plainStrategy(client) {
  async function authenticate(req) {
    const { signedChallenge } = req.body;
    if (!signedChallenge) {
      req.session.clientTxnId = randomUUID();
      const { challenge } = await client.getChallenge({ clientTxnId: req.session.clientTxnId });
      return req.res.status(401).json({ challenge });
    }
    const { userName, orgName } = await client.verifySignedChallenge({
      clientTxnId: req.session.clientTxnId,
      signedChallenge,
    });
    this.success({ userName, orgName });
  }
  return { name: 'arcotid', authenticate };
}

const baseline = () => createRequire(import.meta.url)(resolve(process.env.BASELINE));
const withState = ({ Strategy, MemoryState }, endpoint) =>
  new Strategy({ endpoint, sharedState: new MemoryState() });

const STRATEGIES = {
  ours: (endpoint) => new arcotid.Strategy({ endpoint }),
  oursWithState: (endpoint) => withState(arcotid, endpoint),
  stock: async (endpoint) => plainStrategy(await stockSoap(endpoint)),
  baseline: (endpoint) => new (baseline().Strategy)({ endpoint }),
  baselineWithState: (endpoint) => withState(baseline(), endpoint),
};

const store = new session.MemoryStore();

offer({
  async start(name, endpoint) {
    const strategy = await STRATEGIES[name](endpoint);
    const needsCheck = name.endsWith('WithState') && strategy.session;
    passport.use(strategy);
    passport.serializeUser((user, done) => done(null, user));
    const server = express()
      .use(
        express.json(),
        session({ store, secret: randomUUID(), resave: false, saveUninitialized: false }),
        passport.session(),
        needsCheck ? [strategy.session()] : [],
      )
      .post('/', passport.authenticate('arcotid'), (req, res) => res.json(req.user))
      .listen(0, '127.0.0.1');
    server.keepAliveTimeout = 0;
    await once(server, 'listening');
    return server.address().port;
  },
  cpuTime,
  forgetSessions: () => store.clear(),
});
