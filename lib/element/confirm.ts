// <arcotid-confirm>: a user who is logged in confirms one action. To the page, that is a login at
// the action's own address.
import { ArcotIDError, login } from '../browser';
import type { Controller } from './base/controller';
import { signingWith } from './base/current-password';
import type { TagDefinition } from './base/define';
import { focusIfInView } from './base/dom';
import { isMissingArcotID, isRefusal, mayBeRepeatedRequest } from './base/errors';
import type { Field } from './base/form';
import { showLastStep } from './base/last-step';
import type { TextName } from './texts';

export const CONFIRM: TagDefinition = {
  tag: 'arcotid-confirm',
  attributes: ['url', 'user-name'],
  start: showConfirmation,
};

/** A 5xx with one of these codes is almost always an outage in the strategy, before the route's handler. */
const AUTHMINDER_ERROR_CODE = /^(unavailable|timeout|server_error|bad_response|rejected)$/;

function showConfirmation(controller: Controller): void {
  const form = controller.newForm();
  const field = form.passwordField('password', 'current-password');
  const parts = [
    form.knownUser(() => controller.userName),
    field,
    form.button('confirm', 'primary'),
  ];

  form.show('confirmTitle', parts, async () => {
    const options = {
      ...controller.requestTo(controller.requiredAttribute('url')),
      userName: controller.requiredAttribute('user-name'),
      challengeUrl: controller.attribute('challenge-url'),
    };
    let result: unknown;
    try {
      result = await signingWith(controller, field, (password) => login({ ...options, password }));
    } catch (error) {
      if (!(error instanceof ArcotIDError)) throw error;
      showFailure(controller, error, field);
      return;
    }
    controller.showStatus('confirmed');
    if (!controller.finish(result)) {
      showLastStep(controller, 'confirmTitle');
    }
  });
  focusIfInView(field.input);
}

function showFailure(controller: Controller, error: ArcotIDError, field: Field): void {
  const { status = 0, body, reason } = error;
  const task = controller.tasks.current;
  const wasSigned = task.hasSent('signedChallenge');

  if (isRefusal(error)) {
    controller.showProblem('confirmRefused', field);
  } else if (isMissingArcotID(error)) {
    controller.showProblem('deviceNotSetUp');
  } else if (wasSigned && status >= 500 && AUTHMINDER_ERROR_CODE.test(String(body?.code))) {
    controller.showProblem('confirmOutage');
  } else if (wasSigned && (status < 400 || status >= 500 || mayBeRepeatedRequest(error, task))) {
    endWithProblem(controller, 'confirmUnknown');
  } else if (status === 404 || status === 410 || reason === 'no_challenge') {
    // The route has turned the request away: the action is done or gone, or the session has ended.
    endWithProblem(controller, 'confirmGone');
  } else if ((status === 409 || status === 422) && typeof body?.message === 'string') {
    // The route's handler says why it has not acted, as for a payment that is already made.
    controller.view.showProblem(controller.element.texts?.[String(body.code)] ?? body.message);
  } else {
    controller.showError(error);
  }
}

/** Offers no other try, which could carry the action out twice. The page, reloaded, shows how it stands. */
function endWithProblem(controller: Controller, problem: TextName): void {
  showLastStep(controller, 'confirmTitle');
  controller.showProblem(problem);
}
