import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { collectWarnings, until } from '../support/events.mjs';
import { clientFor, developmentServer, rejection, scriptedServer } from '../support/servers.mjs';

describe('one signal for many calls at once', () => {
  const many = (call) => Promise.all(Array.from({ length: 40 }, call));

  it('gives no warning, and keeps no listener', async () => {
    const warnings = collectWarnings(/MaxListeners/);
    const client = clientFor(await developmentServer(), { maxConnections: 20 });
    const { signal } = new AbortController();
    await many(() => client.getChallenge({ signal }));
    assert.deepEqual([warnings, getEventListeners(signal, 'abort')], [[], []]);
  });

  it('ends those that run and those that wait', async () => {
    const silent = await scriptedServer(undefined);
    const [client, controller] = [clientFor(silent, { maxConnections: 20 }), new AbortController()];
    const errors = many(() => rejection(client.getChallenge({ signal: controller.signal })));
    await until(() => silent.requests.length === 20);
    controller.abort('enough');
    assert.deepEqual(await errors, Array(40).fill('enough'));
  });
});
