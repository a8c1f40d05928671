import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import express from 'express';
import { NEEDS } from '../support/needs.mjs';

const require = createRequire(import.meta.url);
const read = (path) => readFileSync(require.resolve(path), 'utf8');

let tailwind;
async function compileTailwind() {
  const postcss = NEEDS.tools.require('postcss');
  const plugin = NEEDS.tools.require('tailwindcss')({ content: [{ raw: 'flex' }] });
  return (await postcss(plugin).process('@tailwind base;', { from: undefined })).css;
}

/** Other people's stylesheets and scripts, as their packages have them. */
export const libraries = express
  .Router()
  .get('/bootstrap.css', (req, res) =>
    res.type('css').send(read('bootstrap/dist/css/bootstrap.css')),
  )
  .get('/tailwind.css', async (req, res) =>
    res.type('css').send(await (tailwind ??= compileTailwind())),
  )
  .get('/bootstrap.js', (req, res) =>
    res.type('js').send(read('bootstrap/dist/js/bootstrap.bundle.js')),
  )
  .get('/htmx.js', (req, res) => res.type('js').send(read('htmx.org/dist/htmx.js')))
  .get('/turbo.js', (req, res) =>
    res.type('js').send(read('@hotwired/turbo/dist/turbo.es2017-umd.js')),
  );

export const link = (name) => `<link rel="stylesheet" href="/${name}.css" />`;

/** The styles that decide how each part looks. Widths depend on the page around the element. */
export function stylesOf(host) {
  const names =
    `display color backgroundColor fontFamily fontSize fontWeight lineHeight letterSpacing
    textDecorationLine textTransform marginTop marginBottom padding borderRadius borderTopWidth
    minHeight`.split(/\s+/);
  return [host, ...host.querySelectorAll('*:not(option)')].map((node) => {
    const style = getComputedStyle(node);
    const border = style.borderTopWidth === '0px' ? '' : style.borderTopColor;
    return [node.localName, node.className, border, ...names.map((name) => style[name])].join();
  });
}
