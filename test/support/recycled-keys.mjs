// Making RSA keys for each test's development server would take a sixth of `npm test`. So a key that a
// finished test has used is handed out again. No test gets one twice, and `test:all` makes them all anew.
import crypto from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { afterTest } from './cleanup.mjs';

const { generateKeyPair } = crypto;
const generate = promisify(generateKeyPair);
const spare = [];

async function borrow(type, options) {
  if (process.env.TEST_ALL || options?.modulusLength !== 1024) return generate(type, options);
  const pair = await (spare.length > 0 ? nextTurn(spare.shift()) : generate(type, options));
  afterTest(() => spare.push(pair));
  return pair;
}

crypto.generateKeyPair = Object.assign((...args) => generateKeyPair(...args), {
  [promisify.custom]: borrow,
});
