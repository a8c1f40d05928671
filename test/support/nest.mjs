import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { buildSync } from 'esbuild';
import { root } from './process.mjs';

/** The example is TypeScript with decorators, which Node cannot load by itself. */
export function loadNest(name = 'nest.ts') {
  const file = join(root, 'examples/frameworks', name);
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  const { outputFiles } = buildSync({
    entryPoints: [file],
    format: 'cjs',
    write: false,
    tsconfigRaw,
  });
  const module = { exports: {} };
  compileFunction(outputFiles[0].text, ['module', 'require'])(module, createRequire(file));
  return module.exports;
}
