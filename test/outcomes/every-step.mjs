// Breaks each request and each SOAP call of each journey in each way, and compares what the page is
// told with what AuthMinder and the handler really did.
import assert from 'node:assert/strict';
import { ArcotIDError } from 'passport-arcotid/browser';
import { movableClock } from '../support/clock.mjs';
import { isWhole, sampleOf } from '../support/sample.mjs';
import { JOURNEYS, logsIn, NEW } from './journeys.mjs';
import { startGateways, WAYS } from './site.mjs';

/** Every way to break each step that a clean run takes. */
async function casesOf(application, journey) {
  const site = await startGateways(application, journey);
  await journey.run(site);
  const { steps } = site;
  const finalAt = steps.findIndex(({ isFinal }) => isFinal);
  const changeAt = journey.change ? steps.findIndex(({ isChange }) => isChange) : Infinity;
  assert.ok(finalAt > 0 && changeAt > finalAt);

  function mustBeUnchanged(index, way) {
    // Middleware may be turning away the second copy of a signed challenge whose first has passed.
    if (index === finalAt) return way.isRefusal && !journey.isSigned;
    if (way.goesOn) return index < finalAt;
    return index < changeAt || (index === changeAt && way.isPlain);
  }
  const cases = steps.flatMap((step, index) =>
    Object.entries(WAYS)
      .filter(([, { only = step.kind }]) => only === step.kind)
      .map(([how, way]) => ({
        title: `step ${index + 1}, ${step.name}, ${how}`,
        ...{ index, way },
        mustBeUnchanged: mustBeUnchanged(index, way),
        // The stated limit: a repeated enrolment or recovery looks like one that was refused.
        isLimit: index === finalAt && way.isRepeat && !journey.isSigned,
        isConfirmed: index !== changeAt || way.goesOn,
      })),
  );
  // The cases that wait for a timeout are long ones. They come first, so that the others run meanwhile.
  const isSilent = ({ title }) => Number(title.includes('never answered'));
  return cases
    .filter((each) => isWhole || !isSilent(each))
    .sort((one, other) => isSilent(other) - isSilent(one));
}

const countOf = (list, item) => list.filter((each) => each === item).length;
const changesAt = ({ bank }) => countOf(bank.log, 'changed') + bank.payments;

async function outcomeOf(journey, site) {
  try {
    await journey.run(site);
    return 'success';
  } catch (error) {
    assert.ok(error instanceof ArcotIDError, error);
    return error.outcome;
  }
}

async function judge(journey, site, outcome, { mustBeUnchanged, isLimit, isConfirmed }) {
  const changes = changesAt(site);
  assert.ok(changes <= 1, 'it was done twice');
  assert.ok(['success', 'changed', 'unchanged', 'unknown'].includes(outcome), `it says ${outcome}`);
  if (outcome === 'unchanged' && !isLimit) assert.equal(changes, 0, "'unchanged' is false");
  if (['success', 'changed'].includes(outcome)) assert.equal(changes, 1, `'${outcome}' is false`);
  if (mustBeUnchanged && outcome !== 'success') {
    assert.equal(outcome, 'unchanged', `it says '${outcome}' of a plain failure`);
  }

  const { log } = site.bank;
  if (journey.change && changes > 0) {
    const told = isConfirmed ? 'onChange' : 'onChange, unconfirmed';
    assert.deepEqual(log, ['beforeChange', 'changed', told], `the hooks ran as: ${log}`);
  } else assert.ok(!log.includes('onChange'), 'onChange was told of a change that was not made');

  if (outcome === 'unchanged' && !isLimit) await journey.run(site);
  else if (outcome !== 'success') assert.ok(await journey.afterDoubt(site), 'the advice fails');
  if (!journey.change) assert.equal(site.bank.payments, 1, 'the advice does not pay once');
  else if (['success', 'unchanged'].includes(outcome)) {
    assert.ok(await logsIn(site, NEW), 'the new password does not log in');
  }
}

/** Each framework has a test file of its own, so that they run side by side. */
export function describeEveryStep(framework, application, journeys = JOURNEYS) {
  describe(`under ${framework}, the page is told the truth`, () => {
    for (const [name, journey] of Object.entries(journeys)) {
      it(`wherever ${name} breaks`, async function () {
        this.timeout(180_000);
        const runs = [];
        const cases = await casesOf(application, journey);
        for (const each of sampleOf(cases, 5, `${framework} ${name}`)) {
          const site = await startGateways(application, journey);
          const silence = site.breakStep(each.index, each.way);
          const outcome = outcomeOf(journey, site);
          runs.push({ each, site, outcome });
          // The next case starts while this one waits for the strategy's timeout.
          await Promise.race([outcome, silence]);
        }
        await Promise.all(
          runs.map(({ outcome, site }) => outcome.then(() => site.strategy.idle())),
        );

        // The customers come back when they can have another code.
        movableClock()(31_000);
        const faults = [];
        for (const { each, site, outcome } of runs) {
          await judge(journey, site, await outcome, each).catch(({ message }) =>
            faults.push(`${each.title}: ${message.split('\n')[0]}`),
          );
        }
        this.test.title += `, in ${runs.length} cases`;
        assert.deepEqual(faults, []);
      });
    }
  });
}
