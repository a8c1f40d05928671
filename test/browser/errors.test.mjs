import assert from 'node:assert/strict';
import { download, enrol } from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { newUser, startRoutes } from '../self-service/routes.mjs';
import { rejection } from '../support/servers.mjs';

describe("the page's error", () => {
  it("has the route's own message for a weak password, and for a question that was cancelled", async () => {
    const user = newUser();
    const { url } = await startRoutes([user], { checkPassword: () => 'Too weak' });
    const client = new ArcotClient();
    const weak = await rejection(enrol({ url: `${url}/enrol`, client, password: 'x' }));
    assert.deepEqual([weak.code, weak.message], ['bad_response', 'Too weak']);
    const answers = ([{ id }]) => [{ id, answer: null }];
    await assert.rejects(download({ url: `${url}/arcotid`, client, ...user, answers }), {
      code: 'bad_response',
      message: /^Each "answer"/,
    });
  });

  it("says that a new password's outcome is unknown, unless the application says otherwise", async () => {
    for (const [status, body, reason, headers] of [
      [504, '<h1>Gateway Timeout</h1>', 'outcome_unknown'],
      [502, '{"code":"BadGateway"}', 'outcome_unknown'],
      [503, '{"code":"unavailable"}', 'unavailable', { 'ArcotID-Outcome': 'unchanged' }],
    ]) {
      const fetch = async () => new Response(body, { status, headers });
      const options = {
        url: 'https://bank.test/',
        client: new ArcotClient(),
        password: 'x',
        fetch,
      };
      await assert.rejects(enrol(options), { code: 'unavailable', status, reason });
    }
  });
});
