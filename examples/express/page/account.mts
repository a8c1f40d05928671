import { forget } from './browser.js';
import { submitAfter, user } from './form.mjs';

const logout = document.getElementById('logout') as HTMLFormElement;

document.getElementById('forget')?.addEventListener('click', () => {
  submitAfter(logout, () => forget(user()));
});
