import { changePassword } from './browser.js';
import { on } from './feedback.mjs';
import { input, to } from './fields.mjs';
import { setNewPassword } from './new-password.mjs';

on('change', 'Setting your new password…', () =>
  setNewPassword({
    set: (newPassword) =>
      changePassword({ ...to('/password'), password: input('password').value, newPassword }),
    refused: [
      'Your current password was refused. Repeated failures lock your account.',
      'password',
    ],
    done: 'password',
  }),
);
