import { problemFor } from './problems.mjs';

const main = document.querySelector('main');

/** Both are live regions, so screen readers announce them. */
export const showProblem = (text) => (document.getElementById('problem').textContent = text);
export const showProgress = (text) => (document.getElementById('progress').textContent = text);

/** An event listener that runs one task at a time: a double click must not be two attempts. */
export function task(progress, work) {
  return async (event) => {
    event.preventDefault();
    if (main.classList.contains('busy')) return;
    main.classList.add('busy');
    showProblem('');
    showProgress(progress);

    let done;
    try {
      done = await work();
    } catch (error) {
      showProblem(problemFor(error));
    }
    if (done === LEAVING) return;
    main.classList.remove('busy');
    showProgress(done ?? '');
  };
}

/** What a task returns when it navigates away, so that the page stays busy until then. */
export const LEAVING = Symbol('leaving');

// A page restored by the Back button would still be busy, and hold a spent challenge or token.
addEventListener('pageshow', ({ persisted }) => persisted && location.reload());
