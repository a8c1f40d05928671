import { login } from './browser.js';
import { isRefusal, leaveFor, on, showProblem } from './feedback.mjs';
import { input, to } from './fields.mjs';

// To the page, a step-up is a login at another address.
on('confirm', 'Confirming…', async () => {
  try {
    await login({ ...to(location.pathname), password: input('password').value });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    input('password').value = '';
    return showProblem(
      'Your password was refused, and nothing was paid. Repeated failures lock your account.',
      'password',
    );
  }
  return leaveFor('/?done=payment');
});
