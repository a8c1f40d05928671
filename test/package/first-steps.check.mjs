// What a newcomer does, in an empty folder. Needs the npm registry, and ports 3000 and 9744.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeInChromium } from '../support/chromium.mjs';
import { afterTest, temporaryFolder } from '../support/cleanup.mjs';
import { environment, root } from '../support/process.mjs';
import { pack, succeed, tool } from './npm.mjs';

/** Runs a command line until the test ends. npm starts children, so the whole group is stopped. */
function keepRunning(cwd, line, ready, env) {
  const child = spawn(line, { cwd, shell: true, detached: true, env: environment(env) });
  const closed = new Promise((resolve) => child.on('close', resolve));
  afterTest(() => (child.exitCode === null && process.kill(-child.pid, 'SIGKILL'), closed));
  let output = '';
  return new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => ready.test((output += data)) && resolve(ready.exec(output)[0]));
    }
    closed.then(() => reject(new Error(`${line} ended early: ${output}`)));
  });
}

async function logIn(page, url) {
  await page.goto(url);
  await page.getByLabel('User name').fill('alice');
  await page.getByLabel('Password').fill('correct horse');
  await page.keyboard.press('Enter');
  await page.getByLabel('First pet?').fill('rex');
  await page.keyboard.press('Enter');
}

describeInChromium('from the tarball,', (openPage) => {
  for (const manager of ['npm', 'pnpm']) {
    it(`the README's quick start compiles under ${manager}, and its login survives a reload`, async () => {
      const section = /## Quick start(.*?)\n## /s.exec(
        readFileSync(join(root, 'README.md'), 'utf8'),
      )[1];
      const [install, server, html, commands] = [...section.matchAll(/```\w+\n(.*?)\n```/gs)].map(
        ([, code]) => code,
      );
      assert.ok(`${server}\n${html}`.split('\n').filter((line) => line.trim()).length <= 30);

      const folder = temporaryFolder();
      await pack(folder);
      const pnpm = `${tool('pnpm')} add`;
      const lines = manager === 'npm' ? install : install.replaceAll('npm install', pnpm);
      await succeed(folder, 'sh', '-ec', lines);
      mkdirSync(join(folder, 'public'));
      writeFileSync(join(folder, 'server.mts'), server);
      writeFileSync(join(folder, 'public/index.html'), html);
      await succeed(
        folder,
        'npx',
        'tsc',
        '--strict',
        '--noEmit',
        '--module',
        'nodenext',
        'server.mts',
      );

      const [serve, start] = commands.split('\n');
      await keepRunning(folder, serve, /development only/);
      const url = await keepRunning(folder, start, /(?<=Open )\S+(?=\n)/);
      const page = await openPage();
      await logIn(page, url);
      await page.getByText('Hello, alice').waitFor();
      await page.reload();
      await page.getByText('Hello, alice').waitFor();
    });
  }

  it("a copy of the example runs against serve without Redis's packages, and checks its types with them", async () => {
    const [folder, { tarball }] = [temporaryFolder(), await pack(temporaryFolder())];
    cpSync(join(root, 'examples/express'), folder, {
      recursive: true,
      filter: (path) => !/(\.mjs|node_modules)$/.test(path),
    });
    await succeed(folder, 'npm', 'install', '--engine-strict', tarball);
    await succeed(folder, 'npm', 'run', 'check');
    await succeed(folder, 'npm', 'uninstall', 'redis', 'connect-redis');
    assert.ok(!existsSync(join(folder, 'node_modules/redis')));

    const endpoint = await keepRunning(
      folder,
      'npx passport-arcotid serve --port 0',
      /http\S+(?=\n)/,
    );
    const url = await keepRunning(folder, 'npm start', /(?<=Open )\S+(?=\n)/, {
      AUTHMINDER_ENDPOINT: endpoint,
      DEMO: '1',
      PORT: '0',
    });
    const page = await openPage();
    await logIn(page, url);
    await page.getByRole('heading', { name: 'Welcome, alice' }).waitFor();

    const invitation = await succeed(
      folder,
      'sh',
      '-c',
      'SESSION_SECRET=test npm run --silent invite -- dave',
    );
    assert.match(invitation, /^\/invitation\/[\w-]+\.[\w-]+\n$/);
  });
});
