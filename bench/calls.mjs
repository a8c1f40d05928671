// How often a login and a step-up call the session store and the shared state, through Express.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { MemoryState, Strategy } from 'passport-arcotid';
import { serve, withUsers } from '../test/support/app.mjs';
import { closing, mochaHooks } from '../test/support/cleanup.mjs';
import { fetchWithCookies } from '../test/support/tabs.mjs';
import { answerTo } from './measure.mjs';
import { check, table } from './report.mjs';

const ALLOWED = { login: 13, 'step-up': 15 };

async function countCalls(endpoint, sharedState) {
  let calls = 0;
  function counted(target, ...methods) {
    for (const name of methods) {
      const method = target[name].bind(target);
      target[name] = (...args) => (calls++, method(...args));
    }
    return target;
  }
  const store = counted(new session.MemoryStore(), 'get', 'set', 'touch', 'destroy');
  if (sharedState) counted(sharedState, 'read', 'compareAndSwap');
  const strategy = new Strategy({ endpoint, sharedState });
  closing(strategy.client);

  const passport = withUsers(new Passport(), strategy);
  const showUser = (req, res) => res.json(req.user);
  const app = express()
    .use(session({ store, secret: randomUUID(), resave: false, saveUninitialized: false }))
    .use(express.json(), passport.session(), sharedState ? [strategy.session()] : [])
    .post('/login', passport.authenticate('arcotid'), showUser)
    .post('/pay', passport.authenticate('arcotid', { session: false, purpose: 'pay' }), showUser);
  const browser = fetchWithCookies((await serve(app)).url);

  async function bothRequests(path) {
    calls = 0;
    const signedChallenge = answerTo((await browser.post(path)).body.challenge);
    assert.equal((await browser.post(path, { signedChallenge })).body.userName, 'alice');
    return calls;
  }
  return { login: await bothRequests('/login'), 'step-up': await bothRequests('/pay') };
}

export async function calls({ endpoint }) {
  const counts = {
    'A session store alone': await countCalls(endpoint),
    'With sharedState': await countCalls(endpoint, new MemoryState()),
  };
  await mochaHooks.afterEach();
  table(
    ['Calls of the store and the state', 'A login', 'A step-up'],
    Object.entries(counts).map(([name, count]) => [name, ...Object.values(count)]),
  );
  for (const [work, allowed] of Object.entries(ALLOWED)) {
    const most = Math.max(...Object.values(counts).map((count) => count[work]));
    check(most <= allowed, `A ${work} takes ${most} calls (allowed: ${allowed})`);
  }
}
