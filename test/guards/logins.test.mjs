import assert from 'node:assert/strict';
import { simulate } from './simulation.mjs';

const RUNS = 300;

const inLogins = (from, to) => ({ file: 'guards/logins', from, to });

/** Each edit of the built code takes one guard out. */
const EDITS = {
  'suspending the logins during a change': inLogins("record.change ? 'wait' : true", 'true'),
  'comparing the time since the ending': inLogins('|| hasEndedSince(startedAt, record, now)', ''),
  'ending the logins when a change is made': inLogins(
    'wasMade ? ended(record, now) : record',
    'record',
  ),
  'putting the logins back': inLogins(
    'wasMade ? ended(record, now) : record',
    'ended(record, now)',
  ),
  "checking the stamp of a change's login": inLogins('loginStamp !== undefined &&', 'false &&'),
  'sending one change at a time': inLogins("record.change && 'another change'", 'undefined'),
  'letting a change lapse': inLogins('change && change.until <= now', 'false'),
  'ending the logins when a change lapses': inLogins(
    '{ stamp: (0, records_1.randomId)(), endedAt: change.until }',
    '{ stamp: stored.stamp, endedAt: change.until }',
  ),
  'dating that ending': inLogins('endedAt: change.until', 'endedAt: 0'),
  "keeping a change open until AuthMinder's timeout": inLogins(
    'TIME_TO_BEGIN + authMinderTimeout',
    'TIME_TO_BEGIN',
  ),
  "leaving another's change open": inLogins('record.change?.id === changeId', 'true'),
  'a random stamp for a lost record': inLogins(
    '{ stamp: (0, records_1.randomId)(), endedAt: 0 }',
    "{ stamp: 'a'.repeat(22), endedAt: 0 }",
  ),
  'comparing before a write': {
    file: 'state/records',
    from: 'compareAndSwap(key, stored,',
    to: 'compareAndSwap(key, (await this.state.read(key)).value,',
  },
};

describe('logins, changes, endings and faults in any order', () => {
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
    it(`disagree with it without ${guard}`, async () => {
      let fault;
      for (let seed = 0; seed < 10 * RUNS && !fault; seed++) {
        ({ fault } = await simulate(seed, edit));
      }
      assert.ok(fault);
    });
  }
});
