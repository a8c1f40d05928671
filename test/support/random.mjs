import { createHash } from 'node:crypto';

/** Repeatable randomness. Set SEED to explore other cases. */
export function seeded(name) {
  const seed = `${name}:${process.env.SEED ?? 1}`;
  let counter = 0;
  const block = (length) =>
    createHash('shake256', { outputLength: length }).update(`${seed}:${counter++}`).digest();
  const below = (limit) => block(4).readUInt32BE() % limit;
  return { below, bytes: block, pick: (items) => items[below(items.length)] };
}

/** So many of a long table's cases, in their order. With WHOLE_TABLES, as in `.ci/run`, all of them. */
export function sampleOf(cases, count, name) {
  const [sample, { below }] = [[...cases], seeded(name)];
  while (sample.length > count && !process.env.WHOLE_TABLES) sample.splice(below(sample.length), 1);
  return sample;
}
