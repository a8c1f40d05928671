// Recovering an account: the customer gives their name, proves who they are, and chooses a password.
import { type Question, recover } from '../../browser';
import { isCancellation, mayHaveTakenEffect, isRefusedNewPassword } from '../base/errors';
import type { Field } from '../base/form';
import { NewPasswordFields } from '../base/new-password';
import type { Task } from '../base/tasks';
import { IN_DOUBT } from '../base/trouble';
import type { Journey } from './journey';
import { ProofFields, questionsAt } from './proofs';

export function showRecoveryStart(journey: Journey): void {
  const { controller, customer } = journey;
  const form = controller.newForm();
  const userName = customer.userNameField(form);
  const back = form.backButton(() => {
    customer.readUserName(userName);
    journey.showLogin().userName.input.focus();
  });
  const parts = [form.lead('recoverIntro'), userName, form.button('continue', 'primary'), back];

  form.show('recoverTitle', parts, async (task) => {
    customer.readUserName(userName);
    await startRecovery(journey, task, userName);
  });
  userName.input.focus();
}

export async function startRecovery(journey: Journey, task: Task, userName: Field): Promise<void> {
  const { controller, codes } = journey;
  const url = controller.requiredAttribute('recovery-url');
  const kinds = controller.attribute('recovery-proofs') ?? 'otp questions';
  const [needsCode, needsAnswers] = [kinds.includes('otp'), kinds.includes('questions')];

  const questions = needsAnswers ? await questionsAt(controller, task, url) : [];
  if (needsAnswers && questions.length === 0) {
    controller.showProblem('cannotRecover', userName);
    return;
  }
  if (needsCode) await codes.askUnlessSent(task, url);
  showRecovery(journey, url, questions, needsCode);
}

function showRecovery(
  journey: Journey,
  url: string,
  questions: Question[],
  needsCode: boolean,
): void {
  const { controller, customer } = journey;
  const form = controller.newForm();
  const proofs = new ProofFields(journey, form, questions, needsCode ? url : undefined);
  const newPassword = new NewPasswordFields(controller, form);
  const remember = customer.rememberField(form);
  const parts = [
    form.lead('recoverLead'),
    form.knownUser(() => controller.userName),
    ...proofs.fields,
    newPassword.chosen,
    newPassword.repeated,
    remember,
    form.button('setPassword', 'primary'),
    proofs.resendButton,
    form.backButton(() => {
      journey.codes.markLeft();
      showRecoveryStart(journey);
    }),
  ];

  form.show('recoverTitle', parts, async (task) => {
    const password = newPassword.read();
    if (password === undefined) return;
    const options = {
      ...controller.requestTo(task, url),
      password,
      remember: remember.input.checked,
    };
    try {
      const passed = await proofs.submit((given) =>
        newPassword.send(task, () => recover({ ...options, ...given })),
      );
      if (!passed) return;
    } catch (error) {
      if (isCancellation(error)) throw error;
      showFailedChange(journey, error, newPassword);
      return;
    }
    await logInAfterChange(journey, task, password);
  });
  proofs.focus();
}

function showFailedChange(journey: Journey, error: unknown, { chosen }: NewPasswordFields): void {
  const { controller, customer, codes } = journey;
  if (mayHaveTakenEffect(error)) {
    customer.trouble = IN_DOUBT;
    customer.downloadedAt = customer.troubleBeforeSetUp = 0;
    codes.markUsed();
    journey.showLogin().first.focus();
    if (error.outcome === 'unknown') controller.showProblem('recoverUnknown');
    else {
      controller.showStatus('passwordSet');
      controller.showError(error);
    }
    return;
  }

  controller.showError(error, isRefusedNewPassword(error) ? chosen : undefined);
  if (codes.isOutOfTries) controller.view.addToProblem(controller.text('codeUsedUp'));
}

/** If the login fails, the customer must still learn that the new password is in force. */
async function logInAfterChange(journey: Journey, task: Task, password: string): Promise<void> {
  const { controller } = journey;
  try {
    await journey.continueToLogin(task, password);
  } catch (error) {
    if (isCancellation(error)) throw error;
    controller.showError(error);
  }
  if (controller.view.problem) controller.showStatus('passwordSet');
}
