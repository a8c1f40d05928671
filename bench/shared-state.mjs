// What `sharedState` adds to a login and to each later request, by the number of users that it holds.
import assert from 'node:assert/strict';
import { Strategy } from 'passport-arcotid';
import { mochaHooks } from '../test/support/cleanup.mjs';
import { DATABASES, hasDatabases, SIZES } from './databases.mjs';
import { logIn } from './login.mjs';
import { measure, percentile, repeat } from './measure.mjs';
import { check, table } from './report.mjs';

const [ROUNDS, PER_ROUND] = [25, 100];

/** A database with that many users, and the two kinds of work that are measured on it. */
async function fill(open, endpoint, size) {
  const site = await open();
  const { sharedState } = site;
  const [strategy, stamps] = [new Strategy({ endpoint, orgName: 'DEFAULTORG', sharedState }), []];
  let [users, next] = [0, 0];
  const addUser = async () => stamps.push(await strategy.stampFor({ userName: `${users++}` }));
  await repeat(addUser, size, 16);

  const ask = async () => assert.ok(await strategy.isCurrent(stamps[(next += 7919) % size]));
  return Object.assign(site, { size, strategy, works: [() => logIn(strategy), ask] });
}

/** The sites take turns, because the machine's speed drifts. One request at a time, so that none queues. */
async function costsOf(sites, workIndex) {
  for (const site of sites) {
    await repeat(site.works[workIndex], PER_ROUND, 1);
    site.roundTrips = 0;
  }
  const times = sites.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { works }] of sites.entries()) {
      times[index].push((await measure(works[workIndex], PER_ROUND, 1)).p50);
    }
  }
  return sites.map(({ roundTrips }, index) => ({
    trips: roundTrips / ROUNDS / PER_ROUND,
    time: percentile(times[index], 50),
  }));
}

export async function state({ endpoint }) {
  if (!hasDatabases('state')) return;
  const [rows, ratios] = [[], []];
  for (const [name, open] of Object.entries(DATABASES)) {
    const sites = [];
    for (const size of SIZES) sites.push(await fill(open, endpoint, size));
    const costs = [await costsOf(sites, 0), await costsOf(sites, 1)];
    for (const [index, { size, strategy }] of sites.entries()) {
      rows.push([
        name,
        size,
        ...costs.flatMap((each) => [each[index].trips, each[index].time.toFixed(2)]),
      ]);
      await strategy.client.close();
    }
    ratios.push([name, Math.max(...costs.map(([few, many]) => many.time / few.time))]);
    await mochaHooks.afterEach();
  }
  table(['Database', 'Users', 'Login: round trips', 'ms', 'isCurrent: round trips', 'ms'], rows);
  for (const [name, ratio] of ratios) {
    check(
      ratio < 1.5,
      `On ${name}, 100,000 users take ${ratio.toFixed(2)} times as long as 1,000 (allowed: 1.5)`,
    );
  }
}
