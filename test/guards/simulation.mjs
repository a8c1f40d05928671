// Runs the built guard on a simulated clock, so that a seed always gives the same interleaving. Instances
// die, and the database loses commands, replies and records, or gets a command long after its timeout.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { seeded } from '../support/random.mjs';

const [AUTHMINDER_TIMEOUT, STATE_TIMEOUT] = [3000, 1500];
const USER = { userName: 'carol' };
const NEW_LOGIN = { isNewLogin: true };
const never = new Promise(() => {});

/** Loads a file of dist/ with that clock. `edit` is a text and its replacement, which takes a guard out. */
function load(name, clock, edit) {
  const path = fileURLToPath(new URL(`../../dist/${name}.js`, import.meta.url));
  let source = readFileSync(path, 'utf8');
  if (edit?.file === name) {
    if (!source.includes(edit.from)) throw new Error(`${name} has no "${edit.from}"`);
    source = source.replace(edit.from, edit.to);
  }
  const require = (id) =>
    ({
      'node:timers/promises': () => ({ setTimeout: clock.sleep }),
      '../common/warnings': () => ({ warn() {} }),
      '../state/records': () => load('state/records', clock, edit),
    })[id]?.() ?? createRequire(path)(id);
  const exports = {};
  new Function('require', 'exports', 'performance', source)(require, exports, clock);
  return exports;
}

function simulatedClock() {
  let now = 0;
  const timers = [];
  return {
    now: () => now,
    sleep: (delay) => new Promise((wake) => timers.push({ at: now + delay, wake })),
    async runToEnd() {
      for (await nextTurn(); timers.length > 0; await nextTurn()) {
        const timer = timers.sort((one, other) => one.at - other.at).shift();
        now = timer.at;
        timer.wake();
      }
    },
  };
}

/** Gives the first thing that the model forbids, if any, and how many logins were admitted. */
export async function simulate(seed, edit) {
  const { below } = seeded(`simulation ${seed}`);
  const clock = simulatedClock();
  const { Logins } = load('guards/logins', clock, edit);
  const oneIn = (count) => below(count) === 0;
  const delay = (most) => clock.sleep((1 + below(most * 100)) / 100);
  // Every other run has no fault. In those, no login may be lost without a reason either.
  const hasFaults = seed % 2 === 1;

  // The model. A login is dead once its password has been replaced, or a later `end` has succeeded.
  const world = { password: 0, endedAt: -1, mayHaveEndedAt: -1, changesAtWork: 0 };
  const logins = [];
  const faults = [];
  const isDead = ({ password, admittedFrom }) =>
    password !== world.password || admittedFrom < world.endedAt;

  let stored;
  const database = {
    read: () => ({ value: stored, now: Math.floor(1.7e12 + clock.now()) }),
    compareAndSwap: (key, expected, next) => stored === expected && Boolean((stored = next.value)),
  };

  /** An instance for one request. Once it is dead, nothing that it waits for ever comes. */
  function newInstance() {
    const diesAt = hasFaults && oneIn(6) ? clock.now() + below(1500) : Infinity;
    const ifAlive = (value) => (clock.now() < diesAt ? value : never);
    const timeOut = () => clock.sleep(STATE_TIMEOUT).then(() => Promise.reject(new Error('503')));
    async function send(command) {
      await ifAlive();
      const fault = hasFaults && oneIn(8) && ['lost', 'late', 'reply lost', 'slow'][below(4)];
      if (fault === 'late') void delay(20_000).then(command);
      if (fault === 'lost' || fault === 'late') return timeOut();
      await delay(fault === 'slow' ? STATE_TIMEOUT / 2 : 10);
      const reply = command();
      if (fault === 'reply lost') return timeOut();
      await delay(fault === 'slow' ? STATE_TIMEOUT / 2 : 10);
      return ifAlive(reply);
    }
    const state = {
      read: () => send(database.read),
      compareAndSwap: (...args) => send(() => database.compareAndSwap(...args)),
    };
    return { ifAlive, guard: new Logins(state, AUTHMINDER_TIMEOUT, { track: (work) => work }) };
  }

  /** AuthMinder verifies whichever password is in force, at some moment between request and reply. */
  async function logIn({ guard, ifAlive }) {
    const startedAt = clock.now();
    await delay(50);
    const { password } = world;
    await delay(oneIn(3) ? 2000 : 50);
    await ifAlive();
    const stamp = await guard.stampIfNotEnded(USER, startedAt, NEW_LOGIN);
    const login = stamp && { stamp, password, admittedFrom: startedAt };
    if (login) logins.push(login);
    return login;
  }

  async function sendChange({ guard, ifAlive }, login) {
    const wasDead = login && isDead(login);
    const open = await guard.beginChange(USER, login?.stamp);
    if (!open) return;
    if (wasDead || (login && login.password !== world.password)) {
      faults.push('an ended login has sent a change');
    }
    if (++world.changesAtWork > 1) faults.push('two changes are at work');

    const isRefused = oneIn(2);
    const isReplyLost = hasFaults && oneIn(4);
    await clock.sleep(oneIn(3) ? AUTHMINDER_TIMEOUT - 1 : below(200));
    if (!isRefused) [world.password, world.mayHaveEndedAt] = [world.password + 1, clock.now()];
    world.changesAtWork -= 1;
    await ifAlive();
    if (isReplyLost) await open.mayBeMade();
    else await (isRefused ? open.notMade() : open.made());
  }

  const ACTIONS = [
    logIn,
    logIn,
    sendChange,
    async (instance) => {
      const login = await logIn(instance);
      await delay(oneIn(2) ? 3000 : 5);
      if (login) await sendChange(instance, login);
    },
    async ({ guard }) => {
      const calledAt = clock.now();
      await guard.end(USER);
      world.endedAt = Math.max(world.endedAt, calledAt);
      world.mayHaveEndedAt = clock.now();
    },
  ];

  /** Reads with no delay, so that the answer and the model are of one moment. */
  const observer = new Logins({ read: async () => database.read() }, AUTHMINDER_TIMEOUT);
  function compareWithModel(isQuiet) {
    const comparisons = logins.map(async (login) => {
      // It gives up with a 503 if one change follows another for too long.
      const isCurrent = await observer.isCurrent(login.stamp).catch(() => false);
      if (isCurrent && isDead(login)) faults.push('a dead login is current');
      const mustBeAlive = isQuiet && !hasFaults && login.admittedFrom > world.mayHaveEndedAt;
      if (mustBeAlive && !isCurrent) faults.push('a login was lost');
    });
    return Promise.all(comparisons);
  }

  async function run() {
    for (let round = 0; round < 3; round++) {
      for (let step = 0; step < 8; step++) {
        ACTIONS[below(ACTIONS.length)](newInstance()).catch(() => {});
        await delay(1000);
        // It waits while a change is open, and the next action must be able to meet that change.
        void compareWithModel(false);
      }
      for (let look = 0; look < 10; look++) {
        await clock.sleep(1000);
        void compareWithModel(false);
      }
      await clock.sleep(60_000);
      await compareWithModel(true);
      if (hasFaults && oneIn(2)) stored = undefined;
    }
    // However it all went, the user can log in afterwards.
    const guard = new Logins(database, AUTHMINDER_TIMEOUT);
    const stamp = await guard.stampIfNotEnded(USER, clock.now(), NEW_LOGIN);
    if (!(await guard.isCurrent(stamp))) faults.push('the user is locked out');
  }
  await Promise.all([run(), clock.runToEnd()]);
  return { fault: faults[0], admitted: logins.length };
}
