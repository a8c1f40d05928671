// Takes the ArcotID off the device at a logout. The form logs out even if this script has not loaded.
import { forget, isRemembered } from './browser.js';
import { textFor } from './element.js';

const form = document.getElementById('logOut') as HTMLFormElement;
const user = { userName: form.dataset.userName ?? '', orgName: form.dataset.orgName };

// Such an ArcotID is in a cookie, which a browser that restores its session would bring back.
form.addEventListener('submit', () => {
  try {
    if (!isRemembered(user)) forget(user);
  } catch {
    // The vendor's client is missing or has failed, which must not keep her logged in.
  }
});

document.getElementById('forget')?.addEventListener('click', () => {
  try {
    forget(user);
    form.submit();
  } catch (error) {
    (document.getElementById('problem') as HTMLElement).textContent = textFor(error);
  }
});
