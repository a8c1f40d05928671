// The built files, for the oldest browsers that docs/browser.md names.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { arcotClientScript } from 'passport-arcotid/testing';
import ts from 'typescript';
import { describeInChromium } from '../support/chromium.mjs';
import { root } from '../support/process.mjs';
import { stylesOf } from './styles.mjs';
import { startTag } from './tags.mjs';

const read = (path) => readFileSync(join(root, path), 'utf8');
const [, ...versions] = /Chrome (\d+), Firefox (\d+) and Safari (\d+\.\d+)/.exec(
  read('docs/browser.md'),
);
const target = ['chrome', 'firefox', 'safari'].map((name, index) => name + versions[index]);

/** Whether esbuild would have to rewrite something for those browsers. */
function needsLowering(path) {
  const loader = path.endsWith('.css') ? 'css' : 'js';
  const output = (options) => transformSync(read(path), { loader, ...options }).code;
  return output({ target }) !== output({});
}

describe('the files for a page', () => {
  it('use no syntax that the oldest browsers lack', () => {
    const served = ['browser.js', 'element.js', 'element.css'].map((name) => `served/${name}`);
    for (const file of [
      ...served,
      'browser/index.mjs',
      'element/index.mjs',
      'testing/stand-in/page.js',
    ]) {
      assert.equal(needsLowering(`dist/${file}`), false, file);
    }
    assert.equal(needsLowering('lib/element/element.css'), true);
  });

  it('use no built-in function that is newer than ES2022', () => {
    const lib = ['lib.es2022.d.ts', 'lib.dom.d.ts'];
    const options = { lib, strict: true, noEmit: true, types: [], skipLibCheck: true };
    const program = ts.createProgram([join(root, 'lib/element/index.ts')], options);
    assert.deepEqual(
      ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText),
      [],
    );
  });
});

describeInChromium('a browser without light-dark() and the newer functions', (openPage) => {
  it('gets the light look with its focus ring, and changes a password', async () => {
    async function prepare(page) {
      const body = read('dist/served/element.css').replaceAll('light-dark(', 'unknown(');
      await page.route('**/element.css', (route) =>
        route.fulfill({ body, contentType: 'text/css' }),
      );
      await page.addInitScript(() => {
        delete Element.prototype.checkVisibility;
        for (const name of ['any', 'timeout']) delete AbortSignal[name];
        for (const name of ['canParse', 'parse']) delete URL[name];
      });
    }
    const looks = [];
    for (const options of [{}, { prepare, device: { colorScheme: 'dark' } }]) {
      const site = await startTag('arcotid-password', openPage, [arcotClientScript()], options);
      await site.submit({ 'Current password': 'a', 'New password': 'b', 'Repeat it': 'c' });
      await site.sees('alert', 'differ');
      const ring = await site.field('Repeat it').evaluate((node) => getComputedStyle(node).outline);
      looks.push([await site.element.evaluate(stylesOf), ring]);
      await site.complete();
      await site.hasLeft();
    }
    assert.deepEqual(looks[1], looks[0]);
    assert.match(looks[1][1], /3px/);
  });
});
