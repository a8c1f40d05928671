import assert from 'node:assert/strict';
import { newUser, send, startRoutes } from '../routes.mjs';

describe('the limit on codes', () => {
  it('keeps two names apart that differ only in where a vowel sign stands', async () => {
    const users = ['राम', 'रमा'].map((userName) => newUser({ userName }));
    const { post, outbox } = await startRoutes(users);
    for (const { userName } of users) await post('/arcotid', send(userName));
    assert.equal(outbox.length, 2);
  });
});
