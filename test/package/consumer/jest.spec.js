/* global expect */
const logIn = require('./login.cjs');

test('logs in', async () => {
  const entries = [
    require('passport-arcotid'),
    require('passport-arcotid/testing'),
    require('passport-arcotid/browser'),
  ];
  expect(await logIn(...entries)).toBe('Logged in as alice');
});
