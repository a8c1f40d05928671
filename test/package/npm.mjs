import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from '../support/process.mjs';

/** The path of a command from the root's packages, or from those of test/tools. */
export function tool(name) {
  const paths = ['.', 'test/tools'].map((folder) => join(root, folder, 'node_modules/.bin', name));
  return (
    paths.find(existsSync) ?? assert.fail(`${name} is missing: run \`npm run install:extras\`.`)
  );
}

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
