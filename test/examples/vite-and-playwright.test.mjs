import assert from 'node:assert/strict';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { roaming } from 'passport-arcotid';
import { build, createServer, preview } from 'vite';
import { startApp } from '../support/app.mjs';
import { ARGS, executablePath } from '../support/chromium.mjs';
import { afterTest, closing, temporaryFolder } from '../support/cleanup.mjs';
import { describeWithEachClient } from '../support/clients.mjs';
import { root, runNode } from '../support/process.mjs';
import { long } from '../support/sample.mjs';
import { alice, deadEndpoint, developmentServer } from '../support/servers.mjs';
import { startExampleApp } from './express-app.mjs';

const PAGE = `<!doctype html><body><script type="module">
  import { download, login } from 'passport-arcotid/browser';
  await download({ url: '/arcotid', userName: 'alice', answers: ([{ id }]) => [{ id, answer: 'rex' }] });
  const { user } = await login({ url: '/login', userName: 'alice', password: '${alice.password}' });
  document.body.append('Hello, ' + user.userName);
</script>`;

describeWithEachClient('the recipe', (openPage, scripts) => {
  it("for Vite logs in on Vite's development server, and from its build", async () => {
    const app = await startApp({
      server: await developmentServer({ users: [{ ...alice, questions: { 'Pet?': 'rex' } }] }),
      routes: (app, passport, strategy) => app.post('/arcotid', roaming({ strategy })),
    });
    process.env.BACKEND = app.url;
    afterTest(() => delete process.env.BACKEND);

    const project = temporaryFolder();
    writeFileSync(join(project, 'index.html'), PAGE);
    for (const folder of ['node_modules', 'public/vendor']) {
      mkdirSync(join(project, folder), { recursive: true });
    }
    symlinkSync(root, join(project, 'node_modules/passport-arcotid'), 'junction');
    for (const [index, name] of ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'].entries()) {
      const file = join(project, 'public/vendor', name);
      if (scripts[index]) cpSync(scripts[index], file);
      else writeFileSync(file, '');
    }
    const address = async () => ({ host: '127.0.0.1', port: (await deadEndpoint()).port });
    const config = {
      root: project,
      configFile: join(root, 'examples/recipes/vite/vite.config.mts'),
      logLevel: 'silent',
    };
    const { NODE_ENV } = process.env;
    afterTest(() => (NODE_ENV ? (process.env.NODE_ENV = NODE_ENV) : delete process.env.NODE_ENV));

    const development = await closing(
      await createServer({ ...config, server: await address() }),
    ).listen();
    await build(config);
    const built = closing(await preview({ ...config, preview: await address() }));
    for (const [{ resolvedUrls }, script] of [
      [development, '/arcotid/client.js'],
      [built, '/vendor/arcotclient.js'],
    ]) {
      const page = await openPage();
      await page.goto(resolvedUrls.local[0]);
      await page.getByText('Hello, alice').waitFor();
      assert.equal(await page.locator(`script[src="${script}"]`).count(), 1);
    }
  });

  long(it)('for Playwright passes, against the example', async () => {
    const { port, endpoint } = await deadEndpoint();
    const { url } = await startExampleApp({ scripts, endpoint });
    const folder = temporaryFolder();
    const config = {
      testDir: join(root, 'examples/recipes/playwright'),
      outputDir: join(folder, 'results'),
      use: { baseURL: url, launchOptions: { executablePath, args: ARGS } },
    };
    writeFileSync(join(folder, 'config.mjs'), `export default ${JSON.stringify(config)}`);
    const { stdout, stderr } = await runNode(
      ['node_modules/@playwright/test/cli.js', 'test', '--config', join(folder, 'config.mjs')],
      { env: { AUTHMINDER_PORT: `${port}` } },
    );
    assert.match(stdout + stderr, /1 passed/);
  });
});
