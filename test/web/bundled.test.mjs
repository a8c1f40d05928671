import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import compress from '@fastify/compress';
import cors from '@fastify/cors';
import { buildSync } from 'esbuild';
import fastify from 'fastify';
import { browserFiles } from 'passport-arcotid';
import { arcotClientScript } from 'passport-arcotid/testing';
import { addRoutes } from '../../examples/recipes/self-service-fastify.mjs';
import { closing, temporaryFolder } from '../support/cleanup.mjs';
import { itNeeding, NEEDS } from '../support/needs.mjs';
import { root, runNode, startNode } from '../support/process.mjs';
import { long } from '../support/sample.mjs';

const NAMES = ['client.js', 'browser.js', 'element.js', 'element.css'];
const SERVER = `
  import { createServer } from 'node:http';
  import { browserFiles } from ${JSON.stringify(join(root, 'dist/index.js'))};
  import { arcotClientScript } from ${JSON.stringify(join(root, 'dist/testing/index.js'))};
  const files = browserFiles({ client: arcotClientScript() });
  const server = createServer((req, res) => files(req, res, () => res.writeHead(404).end()));
  server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port));`;

// An ES bundle of any CommonJS package needs this banner.
const REQUIRE = `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;

function withEsbuild(entry, outfile, more) {
  buildSync({ entryPoints: [entry], outfile, bundle: true, platform: 'node', ...more });
  return outfile;
}

const BUNDLERS = {
  'esbuild, as CommonJS': (entry, folder) => withEsbuild(entry, join(folder, 'app.cjs')),
  'esbuild, as an ES module': (entry, folder) =>
    withEsbuild(entry, join(folder, 'app.mjs'), { format: 'esm', banner: { js: REQUIRE } }),
  async ncc(entry, folder) {
    const args = [
      join(NEEDS.tools.path, '@vercel/ncc/dist/ncc/cli.js'),
      'build',
      entry,
      '-C',
      '-o',
      folder,
    ];
    const { code, stderr } = await runNode(args, { timeout: 55_000 });
    assert.equal(code, 0, stderr);
    return join(folder, 'index.mjs');
  },
};

describe('browserFiles serves the same files', () => {
  const expected = (name) =>
    String(browserFiles({ client: arcotClientScript() }).answer(name).body);

  for (const [bundler, bundle] of Object.entries(BUNDLERS)) {
    long(itNeeding, bundler === 'ncc')(
      bundler === 'ncc' ? [NEEDS.tools] : [],
      `from a server that was bundled by ${bundler}`,
      async () => {
        const [entry, cwd] = [join(temporaryFolder(), 'server.mjs'), temporaryFolder()];
        writeFileSync(entry, SERVER);
        const env = { TMPDIR: temporaryFolder() };
        const { match } = await startNode([await bundle(entry, cwd)], /http\S+(?=\n)/, {
          cwd,
          env,
        });
        for (const name of NAMES) {
          assert.equal(await (await fetch(`${match[0]}/${name}`)).text(), expected(name));
        }
      },
    );
  }

  it("through Fastify's recipe, under a prefix and with its CORS and compression", async () => {
    const app = closing(fastify());
    await app.register(cors, { origin: true }).register(compress);
    await app.register(async (plugin) => addRoutes(plugin, {}, arcotClientScript()), {
      prefix: '/portal',
    });
    const url = `${await app.listen({ host: '127.0.0.1', port: 0 })}/portal/arcotid`;
    const Origin = 'https://bank.test';
    for (const name of NAMES) {
      const response = await fetch(`${url}/${name}?v=1`, { headers: { Origin } });
      assert.equal(await response.text(), expected(name));
      assert.equal(response.headers.get('Access-Control-Allow-Origin'), Origin);
      assert.equal(response.headers.get('Content-Encoding'), 'gzip');
      const headers = { 'If-None-Match': response.headers.get('ETag') };
      assert.equal((await fetch(`${url}/${name}`, { headers })).status, 304);
    }
    assert.equal((await fetch(`${url}/other.js`)).status, 404);
  });
});
