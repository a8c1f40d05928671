// <arcotid-confirm>: a user who is logged in confirms one action. To the page, that is a login at
// the action's own address.
import { ArcotIDError, login } from '../browser';
import type { Controller } from './base/controller';
import { signingWith } from './base/current-password';
import type { TagDefinition } from './base/define';
import { focusIfInView } from './base/dom';
import { isMissingArcotID, isRefusal } from './base/errors';
import type { Field } from './base/form';
import { showLastStep } from './base/last-step';
import { noteRefusal, writeTrouble } from './base/trouble';

export const CONFIRM: TagDefinition = {
  tag: 'arcotid-confirm',
  attributes: ['url', 'user-name'],
  start: showConfirmation,
};

function showConfirmation(controller: Controller): void {
  const form = controller.newForm();
  const field = form.passwordField('password', 'current-password');
  const parts = [
    form.knownUser(() => controller.userName),
    field,
    form.button('confirm', 'primary'),
  ];

  form.show('confirmTitle', parts, async (task) => {
    const options = {
      ...controller.requestTo(task, controller.requiredAttribute('url')),
      userName: controller.requiredAttribute('user-name'),
      challengeUrl: controller.attribute('challenge-url'),
    };
    let result: unknown;
    try {
      result = await signingWith(task, field, (password) =>
        task.change(() => login({ ...options, password })),
      );
    } catch (error) {
      if (!(error instanceof ArcotIDError)) throw error;
      if (isRefusal(error)) noteRefusal(options.userName);
      showFailure(controller, error, field);
      return;
    }
    writeTrouble(options.userName, 0);
    controller.showStatus('confirmed');
    if (!controller.finish(result)) {
      showLastStep(controller, 'confirmTitle');
    }
  });
  focusIfInView(field.input);
}

function showFailure(controller: Controller, error: ArcotIDError, field: Field): void {
  const { code, status, body, reason, outcome } = error;
  // The route has turned the request away: the action is done or gone, or the session has ended.
  const isGone = status === 404 || status === 410 || reason === 'no_challenge';
  // Another try could carry the action out twice. The page, reloaded, shows how it stands.
  if (outcome === 'unknown' || isGone) showLastStep(controller, 'confirmTitle');

  if ((status === 409 || status === 422) && typeof body?.message === 'string') {
    // The application says how the action stands, as for a payment that is already made.
    const translated = controller.element.texts?.[String(body.code)];
    controller.view.showProblem(translated ? controller.fillIn(translated) : body.message);
  } else if (outcome === 'unknown') controller.showProblem('confirmUnknown');
  else if (isGone) controller.showProblem('confirmGone');
  else if (isRefusal(error)) controller.showProblem('confirmRefused', field);
  else if (isMissingArcotID(error)) controller.showProblem('deviceNotSetUp');
  else if (code === 'unavailable') controller.showProblem('confirmOutage');
  else controller.showError(error);
}
