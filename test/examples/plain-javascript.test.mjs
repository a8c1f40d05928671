import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { changePassword, login, recover, requestOtp } from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { until } from '../support/events.mjs';
import { root, startNode } from '../support/process.mjs';
import { alice, deadEndpoint, developmentServer } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';

describe("the manual's whole set-up in plain JavaScript", () => {
  it('recovers, logs in, confirms a payment, and ends that login at a new password', async () => {
    const [, program] = /```js\n(.*?)```/s.exec(
      readFileSync(join(root, 'docs/javascript.md'), 'utf8'),
    );
    const { endpoint } = await developmentServer({
      users: [{ ...alice, questions: { 'Pet?': 'rex' } }],
    });
    const { port } = await deadEndpoint();
    const env = { ENDPOINT: endpoint, PORT: `${port}` };
    const { output } = await startNode(['--input-type=module', '-e', program], /Open http/, {
      env,
    });

    const origin = `http://127.0.0.1:${port}`;
    const device = {
      userName: 'alice',
      client: new ArcotClient(),
      fetch: fetchWithCookies(origin),
    };
    const at = (path, more) => ({ ...device, url: origin + path, password: 'recovered', ...more });
    await requestOtp(at('/recover'));
    await until(() => output().includes('Code for alice'));
    const answers = ([{ id }]) => [{ id, answer: 'rex' }];
    await recover(at('/recover', { otp: /alice: (\d+)/.exec(output())[1], answers }));
    await login(at('/login'));
    assert.deepEqual(await login(at('/pay/7')), { paid: '7' });
    await changePassword(at('/password', { newPassword: 'changed' }));
    assert.equal((await device.fetch('/me')).status, 403);
    assert.equal((await device.fetch.post('/enrol/guess')).status, 401);
  });
});
