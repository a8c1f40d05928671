import assert from 'node:assert/strict';
import { join } from 'node:path';
import { root, run } from '../support/process.mjs';

export async function succeed(cwd, program, ...args) {
  const { code, stdout, stderr } = await run(program, args, { cwd, timeout: 280_000 });
  assert.equal(code, 0, stdout + stderr);
  return stdout;
}

/** Packs this package into the folder. */
export async function pack(folder) {
  const [{ filename, files }] = JSON.parse(
    await succeed(root, 'npm', 'pack', '--json', '--pack-destination', folder),
  );
  return { tarball: join(folder, filename), files };
}
