import { type Answer, getQuestions, recover, requestOtp } from './arcotid.mjs';
import { isRefusal, on, showProblem } from './feedback.mjs';
import { ask, element, input, show, to } from './fields.mjs';
import { setNewPassword } from './new-password.mjs';

let readAnswers: () => Answer[];

on('start', 'Sending a code…', async () => {
  try {
    readAnswers = ask(await getQuestions(to('/recover')));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return showProblem('That account cannot be recovered here. Check the user name.', 'userName');
  }
  await requestOtp(to('/recover'));
  element('who').textContent = to('').userName;
  show('recover', 'code');
});

on('sendCode', 'Sending a code…', async () => {
  await requestOtp(to('/recover'));
  input('code').value = '';
  input('code').focus();
});

on('recover', 'Setting your new password…', () => {
  const proofs = { otp: input('code').value.trim(), answers: readAnswers() };
  return setNewPassword({
    set: (password) =>
      recover({ ...to('/recover'), ...proofs, password, remember: input('remember').checked }),
    refused: [
      'The code or the answers were not accepted. A code works once, so ask for another.',
      'code',
    ],
    done: 'password',
  });
});
