import { sign } from './browser.js';
import { LEAVING, on } from './feedback.mjs';
import { element, input, to } from './fields.mjs';

on('classic', 'Logging in…', () => {
  const [challenge, password] = [input('challenge').value, input('password').value];
  input('signedChallenge').value = sign({ ...to(''), challenge, password });
  (element('classic') as HTMLFormElement).submit();
  return LEAVING;
});
