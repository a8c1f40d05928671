import { NEEDS } from './needs.mjs';

/** Ends the run by saying how to get whatever the skipped tests need. */
export function mochaGlobalTeardown() {
  const missing = Object.values(NEEDS).filter(({ path }) => !path);
  if (missing.length === 0) return;
  console.error('Any test that needs one of these did not run:');
  for (const { name, how } of missing) console.error(`  For ${name}, ${how}.`);
}
