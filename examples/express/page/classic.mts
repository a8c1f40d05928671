import { forget, sign } from './browser.js';
import { input, submitAfter, user } from './form.mjs';

const form = document.getElementById('classic') as HTMLFormElement;

form.addEventListener('submit', (event) => {
  event.preventDefault();
  submitAfter(form, () => {
    const [challenge, password] = [input('challenge').value, input('password').value];
    input('signedChallenge').value = sign({ ...user(), challenge, password });
    input('password').value = '';
  });
});

// The login page sets up a device that has no ArcotID.
document.getElementById('setUpAgain')?.addEventListener('click', () => {
  const toLogin = document.getElementById('toLogin') as HTMLFormElement;
  submitAfter(toLogin, () => forget(user()));
});
