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

async function successesPerSecond(endpoint, rate) {
  const client = new AuthMinderClient({ endpoint: `${endpoint}?delay=${DELAY}` });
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

export async function overload({ endpoint }) {
  const rates = await Promise.all(
    LOADS.map((load) => successesPerSecond(endpoint, load * CAPACITY)),
  );
  table(
    ['Calls per second', ...LOADS.map((load) => `${load * CAPACITY} (${load}×)`)],
    [['Successes per second', ...rates.map((rate) => rate.toFixed(1))]],
  );
  const share = Math.min(...rates.filter((_, index) => LOADS[index] > 1)) / CAPACITY;
  check(share > 0.9, `Past capacity, ${(share * 100).toFixed(0)}% of it succeeds (required: 90%)`);
}
