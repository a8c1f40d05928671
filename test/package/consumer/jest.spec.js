/* global expect, jest */
const logIn = require('./login.cjs');

test.each([false, true])('logs in, with fake timers as the manual has them: %s', async (fake) => {
  if (fake) jest.useFakeTimers({ doNotFake: ['nextTick'] });
  const entries = [
    require('passport-arcotid'),
    require('passport-arcotid/testing'),
    require('passport-arcotid/browser'),
  ];
  expect(await logIn(...entries)).toBe('Logged in as alice');
});
