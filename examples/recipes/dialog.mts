import type {} from 'passport-arcotid/element';

const dialog = document.querySelector('dialog');
const action = document.getElementById('action');
const confirmation = document.querySelector('arcotid-confirm');
if (!dialog || !action || !confirmation) throw new Error('The dialog is missing.');

for (const button of document.querySelectorAll<HTMLElement>('[data-payment]')) {
  button.addEventListener('click', () => {
    action.textContent = button.textContent;
    confirmation.url = `/payments/${button.dataset.payment}/confirm`;
    dialog.showModal();
  });
}

// A request that has gone cannot be called back. So once it has ended, the page shows what came of it.
let hasSent = false;
confirmation.fetch = (url, init) => {
  hasSent = true;
  return fetch(url, init);
};
dialog.addEventListener('close', async () => {
  while (confirmation.hasAttribute('data-busy')) await new Promise((go) => setTimeout(go, 100));
  if (hasSent && !dialog.open) location.replace(confirmation.next ?? location.href);
});
