import { forget, hasArcotID } from '/arcotid.js';
import { LEAVING, showProblem, task } from './feedback.js';

const form = document.forms.logout;

function forgetAndLogOut() {
  const { userName, orgName } = form.dataset;
  forget({ userName, orgName });
  if (hasArcotID({ userName, orgName })) {
    showProblem("The ArcotID could not be removed. Please clear this site's data in your browser.");
    return undefined;
  }
  form.submit();
  return LEAVING;
}

form.elements.forget.addEventListener('click', task('Removing your ArcotID…', forgetAndLogOut));
