// Whether memory or the cost of a login grows with use.
import { percentile } from './measure.mjs';
import { spawn } from './processes.mjs';
import { check, table } from './report.mjs';

const STEPS = [25_000, 50_000, 75_000, 100_000];

async function strategy(endpoint) {
  const child = spawn('strategies.mjs');
  await child.call('start', endpoint);
  return child;
}

/** The median CPU per login of each child, taking turns after a warm-up. */
async function costs(children, counts, atOnce) {
  const results = children.map(() => []);
  for (let round = 0; round < 6; round++) {
    for (const [index, child] of children.entries()) {
      results[index].push((await child.call('measure', counts[index], atOnce)).cpu);
    }
  }
  for (const child of children) child.stop();
  return results.map((cpus) => percentile(cpus.slice(1), 50));
}

export async function heap({ endpoint }) {
  const rows = [];
  // `fullAt` is the step by which the state has reached its bound.
  for (const [work, fullAt] of [
    ['logins', 1],
    ['unanswered', 3],
  ]) {
    const child = await strategy(endpoint);
    const sizes = [await child.call('heap')];
    while (sizes.length <= STEPS.length) {
      await child.call(work, STEPS[0]);
      sizes.push(await child.call('heap'));
    }
    child.stop();
    rows.push({ name: `MemoryState, ${work}`, sizes, fullAt });
  }
  table(
    ['Heap (MiB) after', 0, ...STEPS],
    rows.map(({ name, sizes }) => [name, ...sizes.map((size) => size.toFixed(1))]),
  );
  const growth = Math.max(...rows.map(({ sizes, fullAt }) => sizes.at(-1) - sizes[fullAt]));
  check(
    growth < 2,
    `Once the state is full, the heap grows by at most ${growth.toFixed(1)} MiB (limit: 2)`,
  );
}

export async function pending({ endpoint }) {
  const amounts = [1000, 10_000];
  const children = [];
  for (const amount of amounts) {
    children.push(await strategy(endpoint));
    await children.at(-1).call('unanswered', amount);
  }
  const [few, many] = await costs(children, [5000, 5000], 16);
  table(
    ['Pending challenges', ...amounts],
    [['CPU per login (µs)', few.toFixed(0), many.toFixed(0)]],
  );
  check(
    many / few < 2,
    `Ten times the pending challenges cost ${(many / few).toFixed(2)} times as much (limit: 2)`,
  );
}

export async function size({ endpoint, server }) {
  const noteCounts = [640, 2560, 10_240];
  const [children, kibibytes] = [[], []];
  for (const notes of noteCounts) {
    children.push(await strategy(`${endpoint}?notes=${notes}`));
    kibibytes.push((await server.call('replySize', notes)) / 1024);
  }
  const cpus = await costs(children, [160, 40, 10], 1);
  const perKiB = cpus.map((cpu, index) => cpu / kibibytes[index]);
  table(
    ['Reply (KiB)', ...kibibytes.map(Math.round)],
    [['CPU per KiB (µs)', ...perKiB.map(Math.round)]],
  );
  const ratio = perKiB.at(-1) / perKiB[0];
  check(
    ratio < 2,
    `A KiB of the largest reply costs ${ratio.toFixed(2)} times one of the smallest (limit: 2)`,
  );
}

export async function burst({ endpoint }) {
  const child = await strategy(`${endpoint}?delay=100`);
  // A login that does not succeed fails the child, and with it the benchmark.
  const { perSecond } = await child.call('measure', 1000, 1000);
  child.stop();
  console.log(
    `\n1000 logins at once, at 100 ms a call, all succeeded in ${(1000 / perSecond).toFixed(1)} s`,
  );
}
