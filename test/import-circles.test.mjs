import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from './support/process.mjs';

// ESLint holds the boundaries between folders. This finds a circle among the files of one.
describe('the files of lib', () => {
  it('import each other in no circle, types included', () => {
    const files = readdirSync(join(root, 'lib'), { recursive: true }).filter((name) =>
      name.endsWith('.ts'),
    );
    const importsOf = (file) =>
      [...readFileSync(join(root, 'lib', file), 'utf8').matchAll(/from '(\.[^']*)'/g)]
        .flatMap(([, path]) => [`${path}.ts`, `${path}/index.ts`])
        .map((path) => join(dirname(file), path))
        .filter((target) => files.includes(target));

    const cleared = new Set();
    function visit(file, path) {
      assert.ok(!path.includes(file), [...path, file].join(' → '));
      if (cleared.has(file)) return;
      for (const target of importsOf(file)) visit(target, [...path, file]);
      cleared.add(file);
    }
    for (const file of files) visit(file, []);
    assert.ok(importsOf('index.ts').length > 0);
  });
});
