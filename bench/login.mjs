// Drives a strategy as Passport would, with no web server or session store in front.
import assert from 'node:assert/strict';
import { answerTo } from './measure.mjs';

export const newBrowser = () => ({ headers: {} });

export async function logIn(strategy) {
  const req = newBrowser();
  req.body = { signedChallenge: answerTo((await strategy.challenge(req)).challenge) };
  const user = await new Promise((success, error) => {
    Object.assign(Object.create(strategy), { success, error, fail: error }).authenticate(req);
  });
  assert.equal(user.userName, 'alice');
}
