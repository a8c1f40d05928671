import assert from 'node:assert/strict';
import { long, runLength } from '../support/sample.mjs';
import { simulate } from './simulation.mjs';

const RUNS = runLength({ sample: 60, whole: 300 });

const inFile = (file) => (from, to) => ({ file, from, to });
const [inLogins, inRecord, inTurn] = ['logins', 'login-record', 'turn'].map((name) =>
  inFile(`guards/${name}`),
);

/** Each edit of the built code takes one guard out. */
const EDITS = {
  'suspending the logins during a change': inLogins("record.change ? 'wait' : true", 'true'),
  'waiting for the outcome of a change': inLogins(
    "record.change ? 'wait' : true",
    '!record.change',
  ),
  'comparing the time since the ending': inLogins('|| hasEndedSince(startedAt, record, now)', ''),
  'ending the logins when a change is made': inLogins(
    'close(plan.ends)',
    'close({ ...plan.ends, logins: false })',
  ),
  'ending the proofs when a change is made': inLogins(
    'close(plan.ends)',
    'close({ ...plan.ends, proofs: false })',
  ),
  'keeping the proofs after a password change': inLogins(
    'close(plan.ends)',
    'close({ ...plan.ends, proofs: true })',
  ),
  'putting the logins back': inLogins(
    'notMade: () => close(login_record_1.NOTHING)',
    'notMade: () => close(plan.ends)',
  ),
  'ending the logins at once when a reply is lost': inLogins(
    '{ ...plan.ends, logins: true }',
    '{}',
  ),
  'keeping a change open when its reply is lost': inTurn("= 'mayBeMade'", "= 'made'"),
  "checking the stamp of a change's login": inLogins('loginStamp !== undefined', 'false'),
  "checking the age of a recovery's proofs": inLogins('provenAt === undefined', 'true'),
  'sending one change at a time': inLogins('record.change?.id === expectedId', 'true'),
  'extending a turn before each further call': inTurn('await this.#open.extend()', ''),
  'letting a change lapse': inRecord('change.until > now', 'true'),
  'ending the logins when a change lapses': inRecord(
    '{ logins: true, proofs: !',
    '{ logins: false, proofs: !',
  ),
  'ending the proofs when a change lapses': inRecord('!change.keepsProofs', 'false'),
  'dating that ending': inRecord('}, change.until)', '}, 0)'),
  "keeping a change open until AuthMinder's timeout": inLogins(
    'TIME_TO_BEGIN + authMinderTimeout',
    'TIME_TO_BEGIN',
  ),
  "leaving another's change open": inLogins('record.change?.id === changeId', 'true'),
  'a random stamp for a lost record': inRecord(
    '{ stamp: (0, records_1.randomId)(), endedAt: 0 }',
    "{ stamp: 'a'.repeat(22), endedAt: 0 }",
  ),
  'comparing before a write': {
    file: 'state/records',
    from: 'compareAndSwap(key, stored,',
    to: 'compareAndSwap(key, (await this.state.read(key)).value,',
  },
};

describe('logins, changes, recoveries, the help desk and faults in any order', () => {
  it(`agree with the model in ${RUNS} seeded runs`, async () => {
    let admitted = 0;
    for (let seed = 0; seed < RUNS; seed++) {
      const result = await simulate(seed);
      assert.equal(result.fault, undefined, `run ${seed}: ${result.fault}`);
      admitted += result.admitted;
    }
    assert.ok(admitted > RUNS, `only ${admitted} logins were admitted`);
  });

  for (const [guard, edit] of Object.entries(EDITS)) {
    long(it)(`disagree with it without ${guard}`, async () => {
      let fault;
      for (let seed = 0; seed < 10 * RUNS && !fault; seed++) {
        ({ fault } = await simulate(seed, edit));
      }
      assert.ok(fault);
    });
  }
});
