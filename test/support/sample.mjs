// What `npm test` leaves to `npm run test:all`, within a file: long cases, and the rest of each table.
import { seeded } from './random.mjs';

export const isWhole = Boolean(process.env.TEST_ALL);

/**
 * `it`, `describe` or the like, for tests that `npm test` does not define: `long(it)(title, test)`.
 * In a table, `isLong` says which rows those are.
 */
export const long = (define, isLong = true) => (isWhole || !isLong ? define : () => {});

/** So many of the cases, in their order. */
export function sampleOf(cases, count, name) {
  const [sample, { below }] = [[...cases], seeded(name)];
  while (sample.length > count && !isWhole) sample.splice(below(sample.length), 1);
  return sample;
}

/** An `it` for the rows of a table, of which `npm test` takes every fourth. */
export function everyFourthIt(name) {
  let count = seeded(name).below(4);
  return (title, test) => (count++ % 4 === 0 || isWhole) && it(title, test);
}

/** The length of a seeded run. */
export const runLength = ({ sample, whole }) => (isWhole ? whole : sample);
