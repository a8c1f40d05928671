import crypto from 'node:crypto';
import { afterTest } from './cleanup.mjs';

/**
 * Until the test ends, `randomInt` gives no number twice. One code in a thousand would otherwise end in
 * the digits of another, and a test that tells the two apart would fail by chance.
 */
export function neverRepeatDigits() {
  const [{ randomInt }, drawn] = [crypto, new Set()];
  crypto.randomInt = (...range) => {
    const number = randomInt(...range);
    if (drawn.has(number)) return crypto.randomInt(...range);
    drawn.add(number);
    return number;
  };
  afterTest(() => (crypto.randomInt = randomInt));
}
