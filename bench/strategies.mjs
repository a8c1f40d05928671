// A child process that drives the strategy as Passport would, with no web server or session store
// in front, so that whatever grows is ours.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import * as arcotid from 'passport-arcotid';
import { answerTo, measure, repeat } from './measure.mjs';
import { offer } from './processes.mjs';

const AT_ONCE = 16;
let strategy;

const newBrowser = () => ({ headers: {}, session: {}, sessionID: randomUUID() });
const ask = () => strategy.challenge(newBrowser());

async function login() {
  const req = newBrowser();
  req.body = { signedChallenge: answerTo((await strategy.challenge(req)).challenge) };
  const user = await new Promise((success, error) => {
    Object.assign(Object.create(strategy), { success, error, fail: error }).authenticate(req);
  });
  assert.equal(user.userName, 'alice');
}

offer({
  start: (store, endpoint) =>
    void (strategy = new arcotid.Strategy({ endpoint, store: new arcotid[store]() })),
  logins: (count) => repeat(login, count, AT_ONCE),
  unanswered: (count) => repeat(ask, count, AT_ONCE),
  measure: (count, atOnce) => measure(login, count, atOnce),
  heap() {
    globalThis.gc();
    return process.memoryUsage().heapUsed / 2 ** 20;
  },
});
