// Runs the built guard on a simulated clock, so that a seed always gives the same interleaving. Instances
// die, and the database loses commands, replies and records, or gets a command long after its timeout.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { AuthMinderError } from 'passport-arcotid';
import { seeded } from '../support/random.mjs';

const [AUTHMINDER_TIMEOUT, STATE_TIMEOUT] = [3000, 1500];
const USER = { userName: 'carol' };
const NEW_LOGIN = { isNewLogin: true };
const EVERYTHING = { logins: true, proofs: true };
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
      './login-record': () => load('guards/login-record', clock, edit),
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
  const { Logins, ProofHasEnded } = load('guards/logins', clock, edit);
  const { Turn } = load('guards/turn', clock, edit);
  const oneIn = (count) => below(count) === 0;
  const delay = (most) => clock.sleep((1 + below(most * 100)) / 100);
  // Every other run has no fault. In those, no login may be lost without a reason either.
  const hasFaults = seed % 2 === 1;

  // The model. A login is dead once its password has been replaced, or a later `end` has succeeded.
  // A recovery's proofs are void after an `end`, or any change but a new password that rests on the old one.
  const world = { password: 0, isBarred: false, changesAtWork: 0, endsAtWork: 0 };
  Object.assign(world, {
    endedAt: -1,
    mayHaveEndedAt: -1,
    proofsEndedAt: -1,
    proofsMayHaveEndedAt: -1,
  });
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
      if (fault) instance.hasMetFault = true;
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
    const guard = new Logins(state, AUTHMINDER_TIMEOUT, { track: (work) => work });
    const instance = { ifAlive, guard };
    return instance;
  }

  /** AuthMinder verifies whichever password is in force, at some moment between request and reply. */
  async function logIn({ guard, ifAlive }) {
    const startedAt = clock.now();
    await delay(50);
    const { password, isBarred } = world;
    if (isBarred) return undefined;
    await delay(oneIn(3) ? 2000 : 50);
    await ifAlive();
    const stamp = await guard.stampIfNotEnded(USER, startedAt, NEW_LOGIN);
    const login = stamp && { stamp, password, admittedFrom: startedAt };
    if (login) logins.push(login);
    return login;
  }

  /** One call to AuthMinder, which does its `work` at any moment before our timeout. */
  async function call({ ifAlive }, work) {
    if (++world.changesAtWork > 1) faults.push('two changes are at work');
    await clock.sleep(oneIn(3) ? AUTHMINDER_TIMEOUT - 1 : below(200));
    world.changesAtWork -= 1;
    return ifAlive(work());
  }

  /** A call that AuthMinder may refuse. If its reply is lost, the work may still be under way. */
  async function change(instance, work) {
    const isRefused = oneIn(3);
    const working = call(instance, () => isRefused || work());
    if (hasFaults && oneIn(4)) {
      await delay(10).then(instance.ifAlive);
      throw new AuthMinderError('unavailable', 'Lost', { outcomeUnknown: true });
    }
    await working;
    if (isRefused) throw new AuthMinderError('rejected', 'Refused');
  }

  async function inTurn(instance, plan, work) {
    const earlier = [...logins];
    try {
      await new Turn(instance.guard, USER, plan).run(work);
    } catch (error) {
      if (error.outcomeUnknown && !instance.hasMetFault) await expectNoWait(earlier);
      throw error;
    }
  }

  async function expectNoWait(some) {
    const askedAt = clock.now();
    await Promise.all(some.map(({ stamp }) => observer.isCurrent(stamp)));
    if (clock.now() > askedAt) faults.push('a login waits for a change whose reply was lost');
  }

  /** As on the development server, a new password also revives an ArcotID that is disabled. */
  function replacePassword() {
    if (world.isBarred) faults.push('a change has undone a bar');
    Object.assign(world, { password: world.password + 1, mayHaveEndedAt: clock.now() });
  }

  const endProofs = () => (world.proofsEndedAt = world.proofsMayHaveEndedAt = clock.now());

  async function end({ guard }) {
    const calledAt = clock.now();
    world.endsAtWork += 1;
    await guard.end(USER);
    world.endsAtWork -= 1;
    world.endedAt = Math.max(world.endedAt, calledAt);
    world.proofsEndedAt = Math.max(world.proofsEndedAt, calledAt);
    world.mayHaveEndedAt = world.proofsMayHaveEndedAt = clock.now();
  }

  async function changePassword(instance) {
    const login = await logIn(instance);
    await delay(oneIn(2) ? 3000 : 5);
    if (!login) return;
    const wasDead = isDead(login);
    const plan = { ends: { logins: true, proofs: false }, loginStamp: login.stamp };
    await inTurn(instance, plan, (turn) =>
      turn.change(() => {
        if (wasDead || login.password !== world.password) {
          faults.push('an ended login has sent a change');
        }
        return change(instance, replacePassword);
      }),
    );
  }

  /** It may wait long behind other recoveries, as a thief's do. */
  async function recover(instance) {
    const startedAt = clock.now();
    const provenAt = await instance.guard.now();
    const checkedAt = clock.now();
    await delay(oneIn(2) ? 4000 : 5);
    const areVoid = () => world.proofsEndedAt > checkedAt;
    try {
      await inTurn(instance, { ends: EVERYTHING, provenAt }, async (turn) => {
        if (await turn.read(() => call(instance, () => world.isBarred))) return;
        const wereVoid = areVoid();
        await turn.change(() => {
          if (wereVoid) faults.push('void proofs have sent a change');
          return change(instance, () => (replacePassword(), endProofs()));
        });
        if (oneIn(2)) return;
        const unlock = () => world.isBarred && faults.push('an unlock has undone a bar');
        await turn
          .change(() => change(instance, unlock))
          .finally(() => (world.proofsMayHaveEndedAt = clock.now()));
      });
    } catch (error) {
      const hasReason = world.endsAtWork > 0 || world.proofsMayHaveEndedAt > startedAt - 50;
      if (error instanceof ProofHasEnded && !hasFaults && !hasReason) {
        faults.push('a recovery was refused for no reason');
      }
    }
  }

  /** A method of the help desk: it reads her status, and then makes its change unless she is barred. */
  const helpDesk = (ends, work) => async (instance) => {
    if (ends.logins) await end(instance);
    await inTurn(instance, { ends }, async (turn) => {
      if (await turn.read(() => call(instance, () => world.isBarred))) return;
      await turn.change(() => change(instance, work));
    });
  };

  const ACTIONS = [
    ...[logIn, logIn, logIn, changePassword, changePassword, recover, recover, end],
    helpDesk(EVERYTHING, () => (replacePassword(), endProofs())),
    helpDesk(EVERYTHING, () => (replacePassword(), endProofs(), (world.isBarred = true))),
    // New questions, and an unlock.
    helpDesk({ logins: false, proofs: true }, endProofs),
    helpDesk({ logins: false, proofs: false }, () => {}),
  ];

  /** Reads with no delay, so that the answer and the model are of one moment. */
  const observer = new Logins({ read: async () => database.read() }, AUTHMINDER_TIMEOUT);
  function compareWithModel() {
    const comparisons = logins.map(async (login) => {
      // It gives up with a 503 if one change follows another for too long.
      const isCurrent = await observer.isCurrent(login.stamp).catch(() => undefined);
      if (isCurrent && isDead(login)) faults.push('a dead login is current');
      const mayHaveEnded = world.endsAtWork > 0 || login.admittedFrom <= world.mayHaveEndedAt;
      if (isCurrent === false && !hasFaults && !mayHaveEnded) faults.push('a login was lost');
    });
    return Promise.all(comparisons);
  }

  async function run() {
    for (let round = 0; round < 3; round++) {
      for (let step = 0; step < 8; step++) {
        ACTIONS[below(ACTIONS.length)](newInstance()).catch(() => {});
        await delay(oneIn(2) ? 4000 : 1000);
        // It waits while a change is open, and the next action must be able to meet that change.
        void compareWithModel();
      }
      for (let look = 0; look < 10; look++) {
        await clock.sleep(1000);
        void compareWithModel();
      }
      await clock.sleep(60_000);
      await compareWithModel();
      world.isBarred = false;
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
