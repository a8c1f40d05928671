// Recovering an account: the customer gives their name, proves who they are, and chooses a password.
import { type Question, recover } from '../../browser';
import { isCancellation, isStorageFailureAfterChange, reasonOf } from '../base/errors';
import { NewPasswordFields } from '../base/new-password';
import { REFUSALS_OF_STALE_ARCOTID } from './customer';
import type { Journey } from './journey';
import { ProofFields, questionsAt } from './proofs';

export function showRecoveryStart(journey: Journey): void {
  const { controller, customer, codes } = journey;
  const form = controller.newForm();
  const userName = customer.userNameField(form);
  const back = form.backButton(() => {
    customer.readUserName(userName);
    journey.showLogin().userName.input.focus();
  });
  const parts = [form.lead('recoverIntro'), userName, form.button('continue', 'primary'), back];

  form.show('recoverTitle', parts, async () => {
    customer.readUserName(userName);
    const url = controller.requiredAttribute('recovery-url');
    const kinds = controller.attribute('recovery-proofs') ?? 'otp questions';
    const [needsCode, needsAnswers] = [kinds.includes('otp'), kinds.includes('questions')];

    const questions = needsAnswers ? await questionsAt(controller, url) : [];
    if (needsAnswers && questions.length === 0) {
      controller.showProblem('cannotRecover', userName);
      return;
    }
    if (needsCode) await codes.ask(url);
    showRecovery(journey, url, questions, needsCode);
  });
  userName.input.focus();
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
    form.backButton(() => showRecoveryStart(journey)),
  ];

  form.show('recoverTitle', parts, async () => {
    const password = newPassword.read();
    if (password === undefined) return;
    const options = { ...controller.requestTo(url), password, remember: remember.input.checked };
    try {
      const passed = await proofs.submit((given) =>
        newPassword.emptyingAfter(() => recover({ ...options, ...given })),
      );
      if (!passed) return;
    } catch (error) {
      if (isCancellation(error)) throw error;
      showFailedChange(journey, error, newPassword);
      return;
    }
    await logInAfterChange(journey, password);
  });
  proofs.focus();
}

function showFailedChange(journey: Journey, error: unknown, { chosen }: NewPasswordFields): void {
  const { controller, customer } = journey;
  const isInForce = isStorageFailureAfterChange(error);
  if (isInForce || reasonOf(error) === 'outcome_unknown') {
    // The old ArcotID is void or may be, and this device does not have the new one.
    Object.assign(customer.history, { refusals: REFUSALS_OF_STALE_ARCOTID, isFresh: false });
    journey.showLogin().first.focus();
  }
  if (isInForce) controller.showStatus('passwordSet');
  controller.showError(error, reasonOf(error) === 'not_accepted' ? chosen : undefined);
}

/** If the login fails, the customer must still learn that the new password is in force. */
async function logInAfterChange(journey: Journey, password: string): Promise<void> {
  const { controller } = journey;
  try {
    await journey.continueToLogin(password);
  } catch (error) {
    if (isCancellation(error)) throw error;
    controller.showError(error);
  }
  if (controller.view.hasProblem) controller.showStatus('passwordSet');
}
