import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeInChromium } from '../support/chromium.mjs';
import { temporaryFolder } from '../support/cleanup.mjs';
import { runNode, startNode } from '../support/process.mjs';
import { developmentServer } from '../support/servers.mjs';

const SERVER = ['examples/express/server.mjs'];
const startExample = (env) => startNode(SERVER, /Open (http\S+)\n/, { env: { PORT: '0', ...env } });

describeInChromium('the demo', (openPage) => {
  it('logs in the user that it prints, and out again', async () => {
    const { match, output } = await startExample();
    const printed = (label) => new RegExp(`${label}: +(.+)`).exec(output())[1];
    const page = await openPage();
    await page.goto(match[1]);
    await page.getByLabel('User name').fill(printed('Demo user'));
    await page.getByLabel('Password').fill(printed('Password'));
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Welcome, alice' }).waitFor();
    await page.getByRole('button', { name: 'Log out' }).click();
    await page.goto(match[1]);
    assert.equal(new URL(page.url()).pathname, '/login');
  });
});

describe('the example, given a real endpoint', () => {
  it("serves the vendor's scripts in order, calls that endpoint, and has no demo user", async () => {
    const folder = temporaryFolder();
    const names = ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'];
    for (const name of names) writeFileSync(join(folder, name), `// ${name}`);
    const server = await developmentServer();
    const { match, output } = await startExample({
      AUTHMINDER_ENDPOINT: server.endpoint,
      ARCOT_CLIENT_DIR: folder,
    });

    const page = await (await fetch(`${match[1]}/login`)).text();
    assert.deepEqual(page.match(/(?<=\/vendor\/)[\w.]+/g), names);
    assert.equal(await (await fetch(`${match[1]}/vendor/sha1.js`)).text(), '// sha1.js');
    assert.doesNotMatch(page + output(), /alice/);
    await fetch(`${match[1]}/login`, { method: 'POST' });
    assert.equal(server.calls.GetArcotIDChallenge, 1);
  });

  it('says what is missing', async () => {
    const { code, stderr } = await runNode(SERVER, {
      env: { AUTHMINDER_ENDPOINT: 'https://127.0.0.1:1/' },
    });
    assert.equal(code, 1);
    assert.match(stderr, /ARCOT_CLIENT_DIR/);
  });
});
