import { sign } from '/arcotid.js';
import { LEAVING, task } from './feedback.js';

const form = document.forms.classic;
const { userName, password, signedChallenge } = form.elements;

function signAndSubmit() {
  const { challenge, orgName } = form.dataset;
  signedChallenge.value = sign({
    challenge,
    orgName,
    userName: userName.value.trim(),
    password: password.value,
  });
  form.submit();
  return LEAVING;
}

form.addEventListener('submit', task('Logging in…', signAndSubmit));
