// For the two pages that have a form of their own: the classic login, and "Forget this device".
import { textFor } from './element.js';

export const input = (id: string): HTMLInputElement =>
  document.getElementById(id) as HTMLInputElement;

/** The user whom the page's fields name. */
export const user = (): { userName: string; orgName: string } => ({
  userName: input('userName').value,
  orgName: input('orgName').value,
});

let hasSubmitted = false;

/** Runs `prepare`, and then submits the form, once. If `prepare` throws, the customer is told why. */
export function submitAfter(form: HTMLFormElement, prepare: () => unknown): void {
  if (hasSubmitted) return;
  try {
    prepare();
  } catch (error) {
    (document.getElementById('problem') as HTMLElement).textContent = textFor(error);
    return;
  }
  hasSubmitted = true;
  form.submit();
}

// The Back button may bring the page back as it was.
addEventListener('pageshow', () => (hasSubmitted = false));
