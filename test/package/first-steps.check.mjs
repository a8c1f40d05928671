// What a newcomer does, in an empty folder. Needs the npm registry, and ports 3000 and 9744.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { customer } from '../element/site.mjs';
import { twice } from '../element/tags.mjs';
import { describeInChromium } from '../support/chromium.mjs';
import { afterTest, temporaryFolder } from '../support/cleanup.mjs';
import { environment, root } from '../support/process.mjs';
import { describeWithRedis, startRedis } from '../support/redis.mjs';
import { pack, succeed, tool } from './npm.mjs';

const [OPEN, ENDPOINT] = [/(?<=Open )\S+(?=\n)/, /http\S+(?=\n)/];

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
      const url = await keepRunning(folder, start, OPEN);
      const page = await openPage();
      await logIn(page, url);
      await page.getByText('Hello, alice').waitFor();
      await page.reload();
      await page.getByText('Hello, alice').waitFor();
    });
  }

  /** Installs the tarball in an empty folder, and gives that with the lines of that page's commands. */
  async function installed(page) {
    const folder = temporaryFolder();
    const { tarball } = await pack(folder);
    writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    await succeed(folder, 'npm', 'install', '--engine-strict', tarball);
    const path = join(folder, 'node_modules/passport-arcotid', page);
    const blocks = [...readFileSync(path, 'utf8').matchAll(/```sh\n(.*?)\n```/gs)];
    return { folder, blocks: blocks.map(([, code]) => code.split('\n')) };
  }

  /** Runs the README's first commands, of which the last starts the server. */
  async function startCopyOfExample() {
    const { folder, blocks } = await installed('examples/express/README.md');
    await succeed(folder, 'sh', '-ec', blocks[0].slice(0, -1).join('\n'));
    const copy = join(folder, 'my-server');
    const url = await keepRunning(copy, blocks[0].at(-1), OPEN, { PORT: '0' });
    return { copy, url, twoInstances: blocks[1] };
  }

  it("a copy of the example starts as its README says, checks its types, and needs Redis's packages only for Redis", async () => {
    const { copy, url } = await startCopyOfExample();
    assert.match(await (await fetch(`${url}/login`)).text(), /Demo user: alice/);
    await succeed(copy, 'npm', 'run', 'check');
    await succeed(copy, 'npm', 'uninstall', 'redis', 'connect-redis');
    assert.ok(!existsSync(join(copy, 'node_modules/redis')));

    const endpoint = await keepRunning(copy, 'npx passport-arcotid serve --port 0', ENDPOINT);
    const env = { AUTHMINDER_ENDPOINT: endpoint, DEMO: '1', PORT: '0' };
    const page = await openPage();
    await logIn(page, await keepRunning(copy, 'npm start', OPEN, env));
    await page.getByRole('heading', { name: 'Welcome, alice' }).waitFor();
  });

  it('a copy of from-passwords starts as the manual says, and takes an old password', async () => {
    const { folder, blocks } = await installed('docs/from-passwords.md');
    const url = await keepRunning(folder, blocks[0].join(' && '), OPEN, { PORT: '0' });
    const page = await openPage();
    await page.goto(url);
    await page.getByLabel('User name').fill('anne');
    await page.keyboard.press('Enter');
    await page.getByLabel('Password').fill('old password');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Hello, anne' }).waitFor();
    await succeed(join(folder, 'from-passwords'), 'npm', 'run', 'check');
  });

  describeWithRedis('with Redis,', () => {
    it('a copy of the example runs as two instances as its README says, and invited users enrol', async () => {
      const { copy, twoInstances } = await startCopyOfExample();
      const [writeUsers, serve, ...rest] = twoInstances.map((line) => line.replace(/ &$/, ''));
      const withQuestions = { userName: 'erin', password: null, questions: { 'Pet?': 'rex' } };
      await succeed(
        copy,
        'sh',
        '-ec',
        writeUsers.replace(']', `, ${JSON.stringify(withQuestions)}]`),
      );
      const endpoint = await keepRunning(copy, `${serve} --port 0`, ENDPOINT);

      // The README's own lines, but on ports that this test holds.
      const { url: redisUrl } = await startRedis();
      const settings = rest
        .slice(0, 2)
        .join('\n')
        .replace(/http:\S+/, endpoint)
        .replace(/redis:\S+/, redisUrl);
      const [invite, ...starts] = rest.slice(2);
      const urls = await Promise.all(
        starts.map((line) => keepRunning(copy, `${settings}\n${line.replace(/\d+/, '0')}`, OPEN)),
      );

      for (const [userName, answers] of [
        ['dave', { 'Answer 1': 'rex', 'Answer 2': 'oslo' }],
        ['erin', {}],
      ]) {
        const path = await succeed(
          copy,
          'sh',
          '-ec',
          `${settings}\n${invite.replace('dave', userName)}`,
        );
        const { page, submit, sees } = await customer(await openPage(), urls[0] + path.trim());
        await submit({ ...twice('first password'), ...answers });
        await sees('heading', `Welcome, ${userName}`);
        await page.goto(`${urls[1]}/bills/1`);
        await submit({ Password: 'first password' });
        await sees('status', 'You have paid');
        await page.goto(urls[0]);
        await sees('listitem', 'Corner Bookshop: paid');
      }
    });
  });
});
