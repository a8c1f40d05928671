import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import supertest from 'supertest';
import { describeInChromium } from '../../support/chromium.mjs';
import { temporaryFolder } from '../../support/cleanup.mjs';
import { until } from '../../support/events.mjs';
import { runNode } from '../../support/process.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { long } from '../../support/sample.mjs';
import { developmentServer } from '../../support/servers.mjs';
import { SERVER, startExample, user } from '../express-app.mjs';

describeInChromium('the demo', (openPage) => {
  it('logs in the user that it prints, and out again', async () => {
    const { match, output } = await startExample();
    const printed = (label) => new RegExp(`${label}: +(.+)`).exec(output())[1];
    const page = await openPage();
    await page.goto(match[1]);
    await page.getByLabel('User name').fill(printed('Demo user'));
    await page.getByLabel('Password').fill(printed('Password'));
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Set up this device' }).waitFor();
    for (const [index, answer] of printed('Answers').split(', ').entries()) {
      await page.getByRole('textbox').nth(index).fill(answer);
    }
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Welcome, alice' }).waitFor();
    await page.getByRole('button', { name: 'Log out', exact: true }).click();
    await page.getByRole('heading', { name: 'Log in' }).waitFor();
    await page.goto(match[1]);
    assert.equal(new URL(page.url()).pathname, '/login');
  });
});

long(describe)('the example, given a real endpoint', () => {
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
    assert.match(page, /src="\/page\/client\.js"/);
    const client = await (await fetch(`${match[1]}/page/client.js`)).text();
    assert.deepEqual(client.match(/(?<=\/\/ )[\w.]+/g), names);
    assert.doesNotMatch(page + output(), /alice/);
    await fetch(`${match[1]}/login`, { method: 'POST' });
    assert.equal(server.calls.GetArcotIDChallenge, 1);
  });

  for (const [missing, env] of Object.entries({
    ARCOT_CLIENT_DIR: { AUTHMINDER_ENDPOINT: 'https://127.0.0.1:1/' },
    AUTHMINDER_ENDPOINT: { NODE_ENV: 'production' },
    SESSION_SECRET: { NODE_ENV: 'production', AUTHMINDER_ENDPOINT: 'https://127.0.0.1:1/' },
  })) {
    it(`does not start without ${missing} where it is needed`, async () => {
      const { code, stderr } = await runNode(SERVER, { env });
      assert.equal(code, 1);
      assert.match(stderr, new RegExp(`Set ${missing}`));
    });
  }
});

long(describeWithRedis)('the example, given REDIS_URL', () => {
  it('keeps sessions and challenges there', async () => {
    const redis = await startRedis();
    const { match } = await startExample({ REDIS_URL: redis.url, SESSION_SECRET: 'test' });
    assert.equal((await fetch(`${match[1]}/login`, { method: 'POST' })).status, 401);
    const keys = await (await REDIS_CLIENTS.ioredis(redis.url)).keys('*');
    assert.deepEqual(keys.map((key) => key.split(':')[0]).sort(), [
      'arcotid',
      'outbox',
      'rate',
      'sess',
    ]);
  });

  it('shows in the demo outbox what another instance has sent', async () => {
    const { endpoint } = await developmentServer({ users: [user] });
    const { url } = await startRedis();
    const env = {
      AUTHMINDER_ENDPOINT: endpoint,
      DEMO: '1',
      REDIS_URL: url,
      SESSION_SECRET: 'test',
    };
    const both = await Promise.all([startExample(env), startExample(env)]);
    const [first, second] = both.map(({ match }) => supertest(match[1]));
    await first.post('/recover').send({ userName: 'alice', send: 'otp' }).expect(202);
    await second.get('/outbox').expect(200, /Your code is \d+/);
  });

  it('does not start without SESSION_SECRET', async () => {
    const { code, stderr } = await runNode(SERVER, {
      env: { REDIS_URL: (await startRedis()).url },
    });
    assert.deepEqual([code, stderr], [1, 'Set SESSION_SECRET with REDIS_URL.\n']);
  });
});

long(describe)('the example, given SENDER', () => {
  it('hands it the codes, and has no outbox', async () => {
    const sender = join(temporaryFolder(), 'sender.mjs');
    writeFileSync(sender, 'export default ({ userName, text }) => console.log(userName, text);');
    const { match, output } = await startExample({ SENDER: sender });
    const browser = supertest.agent(match[1]);
    await browser.post('/recover').send({ userName: 'alice', send: 'otp' }).expect(202);
    await until(() => /alice Your code is \d+/.test(output()));
    await browser.get('/outbox').expect(404);
  });
});
