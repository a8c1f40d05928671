// How many calls succeed when more arrive than a slow server can take.
import { setTimeout as sleep } from 'node:timers/promises';
import { AuthMinderClient } from 'passport-arcotid';
import { check, table } from './report.mjs';

const DELAY = 2000;
/** Calls a second: the default 64 connections, each held for the server's delay. */
const CAPACITY = (64 * 1000) / DELAY;
const LOADS = [0.5, 1, 2, 10];
/** Seconds. Counting starts when the queue has long been as full as it gets. */
const [WARM_UP, COUNTED] = [30, 20];

async function successesPerSecond(endpoint, rate, query) {
  const client = new AuthMinderClient({
    endpoint: `${endpoint}?delay=${DELAY}&rate=${rate}${query}`,
  });
  const start = performance.now();
  const seconds = () => (performance.now() - start) / 1000;
  let [started, succeeded] = [0, 0];
  const count = () => seconds() >= WARM_UP && succeeded++;

  while (seconds() < WARM_UP + COUNTED) {
    for (; started < seconds() * rate; started++) {
      client.verifySignedChallenge({ signedChallenge: 'AAAA' }).then(count, () => {});
    }
    await sleep(5);
  }
  await client.close();
  return succeeded / COUNTED;
}

const SERVERS = { 'Successes per second': '', 'The same, if 1% go unanswered': '&silent=100' };

export async function overload({ endpoint }) {
  const rows = await Promise.all(
    Object.values(SERVERS).map((query) =>
      Promise.all(LOADS.map((load) => successesPerSecond(endpoint, load * CAPACITY, query))),
    ),
  );
  table(
    ['Calls per second', ...LOADS.map((load) => `${load * CAPACITY} (${load}×)`)],
    Object.keys(SERVERS).map((name, row) => [name, ...rows[row].map((rate) => rate.toFixed(1))]),
  );
  const share = Math.min(...rows.flatMap((row) => row.slice(LOADS.indexOf(1)))) / CAPACITY;
  check(
    share > 0.9,
    `From capacity on, ${(share * 100).toFixed(0)}% of it succeeds (required: 90%)`,
  );
}
