import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function onPath(...programs) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return programs.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/**
 * `describe`, for tests that need something besides Node. `needs` maps each thing's name to its
 * location. A missing one skips the tests and says why, or fails them if NO_SKIP is set. The quick
 * run leaves them all out.
 */
export function describeNeeding(needs, title, tests) {
  if (process.env.QUICK) return undefined;
  const missing = Object.keys(needs)
    .filter((name) => !needs[name])
    .join(' and ');
  if (!missing) return describe(title, tests);
  if (!process.env.NO_SKIP) return describe.skip(`${title} (skipped: needs ${missing})`, tests);
  return describe(title, () => {
    it('has what it needs', () => {
      throw new Error(`Missing: ${missing}`);
    });
  });
}
