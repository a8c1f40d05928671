// <arcotid-password>: a user proves the current password and chooses a new one. That also renews.
import { changePassword } from '../browser';
import { type ChangeKind, finishChange, showFailureAfterChange } from './base/after-change';
import type { Controller } from './base/controller';
import { signingWith } from './base/current-password';
import type { TagDefinition } from './base/define';
import { focusIfInView } from './base/dom';
import { isMissingArcotID, isRefusal, isRefusedNewPassword } from './base/errors';
import { NewPasswordFields } from './base/new-password';
import { noteRefusal } from './base/trouble';

export const PASSWORD: TagDefinition = {
  tag: 'arcotid-password',
  attributes: ['url', 'user-name', 'login-url'],
  start: showPasswordChange,
};

const KIND: ChangeKind = {
  title: 'changeTitle',
  outcomeUnknown: 'changeUnknown',
  // The page that `next` names may say "Password changed", which we do not know. So reload this one.
  leaveAfterFailure: () => location.reload(),
};

function showPasswordChange(controller: Controller): void {
  const form = controller.newForm();
  const current = form.passwordField('currentPassword', 'current-password');
  const newPassword = new NewPasswordFields(controller, form);
  const parts = [
    form.knownUser(() => controller.userName),
    current,
    newPassword.chosen,
    newPassword.repeated,
    form.button('changePassword', 'primary'),
  ];

  form.show('changeTitle', parts, async (task) => {
    const chosen = newPassword.read();
    if (chosen === undefined) return;
    if (chosen === current.input.value) {
      controller.showProblem('samePassword', newPassword.chosen);
      return;
    }
    const options = {
      ...controller.requestTo(task, controller.requiredAttribute('url')),
      userName: controller.requiredAttribute('user-name'),
      newPassword: chosen,
    };
    let owner;
    try {
      owner = await signingWith(task, current, (password) =>
        newPassword.send(task, () => changePassword({ ...options, password })),
      );
    } catch (error) {
      if (showFailureAfterChange(controller, KIND, error)) return;
      if (isRefusal(error)) {
        noteRefusal(options.userName);
        controller.showProblem('changeRefused', current);
      } else if (isMissingArcotID(error)) controller.showProblem('deviceNotSetUp');
      else if (isRefusedNewPassword(error)) controller.showError(error, newPassword.chosen);
      else throw error;
      return;
    }
    await finishChange(controller, task, KIND, owner, chosen);
  });
  focusIfInView(current.input);
}
