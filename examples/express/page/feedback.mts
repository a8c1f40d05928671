import { ArcotIDError } from './browser.js';
import { textFor } from './element.js';
import { element } from './fields.mjs';

/** Both are live regions, so screen readers announce them. */
export const showProgress = (text: string): string => (element('progress').textContent = text);
export function showProblem(text: string, fieldId?: string): void {
  element('problem').textContent = text;
  if (fieldId) element(fieldId).focus({ preventScroll: true });
  if (text) element('problem').scrollIntoView({ block: 'nearest' });
}

/** What a task gives when it navigates away, so that the page stays busy until then. */
export const LEAVING = Symbol('leaving');

export type Result = typeof LEAVING | void;

/** Runs one task at a time: a double click must not be two attempts. */
export async function run(progress: string, task: () => Result | Promise<Result>): Promise<void> {
  const { classList } = document.body;
  if (classList.contains('busy')) return;
  classList.add('busy');
  showProblem('');
  showProgress(progress);

  let result: Result = undefined;
  try {
    result = await task();
  } catch (error) {
    showProblem(textFor(error, { already_paid: 'This payment has already been made.' }));
  }
  if (result === LEAVING) return;
  classList.remove('busy');
  showProgress('');
}

/** Runs the task when that form is submitted, or that button is pressed. */
export function on(id: string, progress: string, task: () => Result | Promise<Result>): void {
  const target = element(id);
  target.addEventListener(target instanceof HTMLFormElement ? 'submit' : 'click', (event) => {
    event.preventDefault();
    void run(progress, task);
  });
}

/** After signing, always load a new page: the vendor's client leaves the private key in this one. */
export function leaveFor(url: string): Result {
  location.assign(url);
  return LEAVING;
}

/** Whether the route refused a proof, as opposed to anything else that can go wrong. */
export function isRefusal(error: unknown): boolean {
  return (
    error instanceof ArcotIDError &&
    error.code === 'rejected' &&
    error.reason !== 'unknown_challenge'
  );
}

// A page restored by the Back button would still be busy, and hold a key or a spent token.
addEventListener('pageshow', ({ persisted }) => persisted && location.reload());
