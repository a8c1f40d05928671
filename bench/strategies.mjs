// A child process that holds nothing but a strategy, so that whatever grows is ours.
import { MemoryState, Strategy } from 'passport-arcotid';
import { logIn, newBrowser } from './login.mjs';
import { measure, repeat } from './measure.mjs';
import { offer } from './processes.mjs';

const AT_ONCE = 16;
let strategy;

const ask = () => strategy.challenge(newBrowser());
const login = () => logIn(strategy);

offer({
  start(endpoint) {
    strategy = new Strategy({ endpoint, sharedState: new MemoryState() });
  },
  logins: (count) => repeat(login, count, AT_ONCE),
  unanswered: (count) => repeat(ask, count, AT_ONCE),
  measure: (count, atOnce) => measure(login, count, atOnce),
  heap() {
    globalThis.gc();
    return process.memoryUsage().heapUsed / 2 ** 20;
  },
});
