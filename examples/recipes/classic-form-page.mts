// The script of classic-form.mts. Bundle it, and serve it as /classic-form-page.mjs.
import { sign } from 'passport-arcotid/browser';
import { textFor } from 'passport-arcotid/element';

const form = document.querySelector('form') as HTMLFormElement;
const input = (id: string): HTMLInputElement => document.getElementById(id) as HTMLInputElement;
const { challenge = '', orgName } = form.dataset;

form.addEventListener('submit', (event) => {
  // A challenge passes once, so a second click would turn a good login into a refusal.
  if (input('signedChallenge').value) return event.preventDefault();
  try {
    const [userName, password] = [input('userName').value, input('password').value];
    input('signedChallenge').value = sign({ userName, orgName, password, challenge });
    input('password').value = '';
  } catch (error) {
    event.preventDefault();
    (document.getElementById('problem') as HTMLElement).textContent = textFor(error);
  }
});
