import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { createApp } from '../examples/frameworks/express.mjs';
import { root } from './support/process.mjs';
import { long } from './support/sample.mjs';

const read = (file) => readFileSync(join(root, file), 'utf8');
/** The snippets of a page that are not quoted from an example. */
const codeIn = (file) =>
  [...read(file).matchAll(/(?<!-->\s+)```ts\n(.*?)```/gs)].map(([, code]) => code);
const PAGES = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  'SECURITY.md',
  'INTERNALS.md',
  'bench/README.md',
  'examples/express/README.md',
].concat(
  readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
);

/** Runs a snippet as a module, with the variables that it takes for granted. */
async function runSnippet(code, given) {
  const imports = /^import .*$/gm;
  const resolved = code
    .match(imports)
    .join('\n')
    .replace(/'(.+)'/g, (_, name) => `'${import.meta.resolve(name)}'`);
  const source = `${resolved}\nexport default async ({ ${Object.keys(given)} }) => {\n${code.replace(imports, '')}\n}`;
  return (await import(`data:text/javascript,${encodeURIComponent(source)}`)).default(given);
}

/** Compiles each snippet as a module of its own, and gives the compiler's complaints. */
function complaintsAbout(snippets) {
  const files = new Map(
    snippets.map((code, index) => [
      join(root, `examples/snippet${index}.mts`),
      `${code}\nexport {};`,
    ]),
  );
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: ['node'],
    module: ts.ModuleKind.NodeNext,
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => files.get(join(path)) ?? readFile(path);
  const program = ts.createProgram(
    [...files.keys(), join(root, 'test/fixtures/snippet-scope.d.mts')],
    options,
    host,
  );
  return ts
    .getPreEmitDiagnostics(program)
    .map(
      ({ file, start, messageText }) =>
        `${file?.text.slice(start, start + 40)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
}

describe('the manual', () => {
  long(it)(
    'has TypeScript snippets on all pages but one, and each compiles under --strict',
    function () {
      this.timeout(120_000);
      const withJavaScript = PAGES.filter((page) => /```(js|javascript)\n/.test(read(page)));
      assert.deepEqual(withJavaScript, ['docs/javascript.md']);
      // One that declares its own user type stands for another application.
      const snippets = PAGES.flatMap(codeIn);
      const own = snippets.filter((code) => code.includes('declare global'));
      assert.ok(snippets.length > 10);
      assert.deepEqual(complaintsAbout(snippets.filter((code) => !own.includes(code))), []);
      assert.deepEqual(complaintsAbout(own), []);
      assert.equal(complaintsAbout(['app.get("/", (req) => req.user?.userName);']).length, 1);
    },
  );

  it('names only files of this repository that exist', () => {
    const paths = PAGES.flatMap(
      (page) => read(page).match(/(?<=`)(lib|examples|scripts)\/[\w./-]*(?=`)/g) ?? [],
    );
    assert.ok(paths.length > 5);
    assert.deepEqual(
      paths.filter((path) => !existsSync(join(root, path))),
      [],
    );
  });

  it('passes the test that it shows', async () => {
    const given = {
      createApp: (options) => createApp({ ...options, secret: 'test' }).set('env', 'test'),
    };
    await assert.doesNotReject(runSnippet(codeIn('docs/testing.md')[0], given));
  });

  it('quotes the tested examples word for word', () => {
    const squeeze = (code) => code.replace(/,(?=\s*[)}\]])|\s/g, '');
    const quotes = PAGES.flatMap((page) => [
      ...read(page).matchAll(/<!-- from (\S+) -->\s+```\w+\n(.*?)```/gs),
    ]);
    assert.ok(quotes.length >= 5);
    for (const [, file, code] of quotes) {
      // A quote may leave lines out between its paragraphs.
      for (const paragraph of code.split('\n\n')) {
        assert.ok(squeeze(read(file)).includes(squeeze(paragraph)), `${file}: ${paragraph}`);
      }
    }
  });

  it('has no broken link', () => {
    const anchors = (file) =>
      read(file)
        .match(/(?<=^#+ ).*/gm)
        .map((title) =>
          title
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        );
    for (const page of PAGES) {
      for (const [link, path, anchor] of read(page).matchAll(
        /\]\((?!https:)([^)#]*)#?([^)]*)\)/g,
      )) {
        const target = path ? join(dirname(page), path) : page;
        assert.ok(
          existsSync(join(root, target)) && (!anchor || anchors(target).includes(anchor)),
          `${page}: ${link}`,
        );
      }
    }
  });
});
