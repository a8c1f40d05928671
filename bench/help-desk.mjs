// What the help desk's methods and a request for a code cost, by the number of users in the state.
import assert from 'node:assert/strict';
import { helpDesk, roaming, Strategy } from 'passport-arcotid';
import { startAuthMinder } from 'passport-arcotid/testing';
import { mochaHooks } from '../test/support/cleanup.mjs';
import { DATABASES, hasDatabases, SIZES } from './databases.mjs';
import { percentile, repeat } from './measure.mjs';
import { check, table } from './report.mjs';

const ROUNDS = 100;
const her = { userName: 'anne' };
const qna = [{ question: 'Town?', answer: 'Oslo' }];

/** A database in which so many users have logins, and a day's codes and guesses. */
async function fill(open, endpoint, size) {
  const database = await open();
  const { sharedState } = database;
  const strategy = new Strategy({ endpoint, orgName: 'DEFAULTORG', sharedState });
  let codes = 0;
  const route = roaming({ strategy, sendOtp: () => codes++ });
  const askForCode = () => route.answer({ headers: {}, body: { ...her, send: 'otp' } });

  // Her own records serve as the pattern for the other users'.
  const written = new Map();
  const write = sharedState.compareAndSwap.bind(sharedState);
  sharedState.compareAndSwap = (key, old, next) => (written.set(key, next), write(key, old, next));
  await Promise.all([strategy.stampFor(her), askForCode()]);
  delete sharedState.compareAndSwap;
  let users = 0;
  async function addUser() {
    const suffix = users++;
    for (const [key, entry] of written) await write(`${key}${suffix}`, undefined, entry);
  }
  await repeat(addUser, size, 16);

  const desk = helpDesk({ strategy });
  // In this order, each finds her as it needs her. The unlock also lets her have the next code.
  const works = {
    statusOf: () => desk.statusOf(her),
    unlock: () => desk.unlock(her),
    'A request for a code': askForCode,
    setQuestions: () => desk.setQuestions(her, qna),
    resetPassword: () => desk.resetPassword(her),
    bar: () => desk.bar(her),
  };
  return { database, strategy, works, costs: {}, codes: () => codes };
}

export async function desk() {
  if (!hasDatabases('desk')) return;
  const server = await startAuthMinder({ users: [{ ...her, password: 'first' }] });
  for (const [name, open] of Object.entries(DATABASES)) {
    const sites = [];
    for (const size of SIZES) sites.push(await fill(open, server.endpoint, size));
    // The sizes take turns, because the machine's speed drifts.
    for (let round = 0; round < ROUNDS; round++) {
      for (const { database, strategy, works, costs } of sites) {
        for (const [work, run] of Object.entries(works)) {
          const [start, tripsBefore] = [performance.now(), database.roundTrips];
          await run();
          costs[work] ??= { times: [] };
          costs[work].times.push(performance.now() - start);
          costs[work].trips = database.roundTrips - tripsBefore;
        }
        await strategy.client.enableCredential({ ...her, arcotIDInput: {} });
      }
    }

    const rows = Object.entries(sites[0].costs).map(([work, { trips }]) => ({
      work,
      trips,
      times: sites.map(({ costs }) => percentile(costs[work].times, 50)),
    }));
    table(
      [name, 'Round trips', ...SIZES.map((size) => `ms at ${size} users`)],
      rows.map(({ work, trips, times }) => [work, trips, ...times.map((time) => time.toFixed(1))]),
    );
    const ratio = Math.max(...rows.map(({ times: [few, many] }) => many / few));
    check(
      ratio < 1.5,
      `On ${name}, the larger size takes at most ${ratio.toFixed(2)} times as long (allowed: 1.5)`,
    );
    for (const { strategy, codes } of sites) {
      assert.equal(codes(), ROUNDS + 1);
      await strategy.client.close();
    }
    await mochaHooks.afterEach();
  }
  await server.close();
}
