// `npm test` runs a seeded sample of each long table. With WHOLE_TABLES, as in `.ci/run`, it runs every case.
import { seeded } from './random.mjs';

const isWhole = Boolean(process.env.WHOLE_TABLES);

/** So many of the cases, in their order. */
export function sampleOf(cases, count, name) {
  const [sample, { below }] = [[...cases], seeded(name)];
  while (sample.length > count && !isWhole) sample.splice(below(sample.length), 1);
  return sample;
}

/** An `it` for a column whose tests all run in another column too. It takes every fourth. */
export function everyFourthIt(name) {
  let count = seeded(name).below(4);
  return (title, test) => (count++ % 4 === 0 || isWhole) && it(title, test);
}

/** The length of a seeded run. */
export const runLength = ({ sample, whole }) => (isWhole ? whole : sample);
