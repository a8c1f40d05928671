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
