// <arcotid-confirm>: a user who is logged in confirms one action. To the page, that is a login at
// the action's own address.
import { ArcotIDError, login } from '../browser';
import { showLastStep } from './base/after-change';
import type { Controller } from './base/controller';
import { signingWith } from './base/current-password';
import type { TagDefinition } from './base/define';
import { focusIfInView } from './base/dom';
import { isMissingArcotID, isRefusal } from './base/errors';
import type { Field } from './base/form';

export const CONFIRM: TagDefinition = {
  tag: 'arcotid-confirm',
  attributes: ['url', 'user-name'],
  start: showConfirmation,
};

/**
 * We take a 5xx with one of these codes for an outage in the strategy, which comes before the route's
 * handler. docs/step-up.md tells applications not to send them once the handler has acted.
 */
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
      showLastStep(controller, 'confirmTitle', () => location.reload());
    }
  });
  focusIfInView(field.input);
}

function showFailure(controller: Controller, error: ArcotIDError, field: Field): void {
  const { status, body } = error;
  if (isRefusal(error)) controller.showProblem('confirmRefused', field);
  else if (isMissingArcotID(error)) controller.showProblem('deviceNotSetUp');
  else if (controller.tasks.current.hasSent('signedChallenge') && leavesOutcomeOpen(error)) {
    // Another try could carry the action out twice. The page, loaded again, can show what happened.
    showLastStep(controller, 'confirmTitle', () => location.reload());
    controller.showProblem('confirmUnknown');
  } else if (status === 404 || status === 410 || error.reason === 'no_challenge') {
    // The route has turned the request away: the action is done or gone, or the session has ended.
    showLastStep(controller, 'confirmTitle', () => location.reload());
    controller.showProblem('confirmGone');
  } else if ((status === 409 || status === 422) && typeof body?.message === 'string') {
    // The route's handler says why it has not acted, as for a payment that is already made.
    controller.view.showProblem(controller.element.texts?.[String(body.code)] ?? body.message);
  } else controller.showError(error);
}

/** Only a 4xx, or the strategy's own outage, shows that the handler has not acted. */
function leavesOutcomeOpen({ status = 0, body }: ArcotIDError): boolean {
  if (status >= 500) return !AUTHMINDER_ERROR_CODE.test(String(body?.code));
  return status < 400;
}
