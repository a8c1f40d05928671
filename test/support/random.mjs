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
