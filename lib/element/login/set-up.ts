// Setting up a device: the customer proves who they are, and the ArcotID is downloaded.
import { download, type DownloadOptions, type Question } from '../../browser';
import type { Task } from '../base/tasks';
import type { Journey } from './journey';
import { ProofFields, questionsAt } from './proofs';

interface SetUp {
  url: string;
  questions: Question[];
  offersCodes: boolean;
  /** The password with which the login goes on afterwards, or `''` if it must be asked for. */
  password: string;
}

export async function startSetUp(journey: Journey, task: Task, password: string): Promise<void> {
  const { controller, codes } = journey;
  const url = controller.requiredAttribute('roaming-url');
  const offersCodes = Reflect.get(controller.element, 'codes') === true;
  const questions = await questionsAt(controller, task, url);
  if (questions.length === 0 && !offersCodes) {
    controller.showProblem('cannotSetUp', journey.showLogin().userName);
    return;
  }
  const setUp = { url, questions, offersCodes, password };
  const by = questions.length === 0 || codes.isUsableAt(url) ? 'code' : 'questions';
  await showSetUp(journey, task, setUp, by);
}

async function showSetUp(
  journey: Journey,
  task: Task,
  setUp: SetUp,
  by: 'questions' | 'code',
): Promise<void> {
  const { controller, customer, codes } = journey;
  const { url, questions, offersCodes } = setUp;
  if (by === 'code') await codes.askUnlessSent(task, url);

  const form = controller.newForm();
  form.onEmptied = () => (setUp.password = '');
  const proofs =
    by === 'code'
      ? new ProofFields(journey, form, [], url)
      : new ProofFields(journey, form, questions);
  const remember = customer.rememberField(form);
  const otherWay =
    by === 'code'
      ? questions.length > 0 &&
        form.button('useQuestions', 'secondary', (task) =>
          showSetUp(journey, task, setUp, 'questions'),
        )
      : offersCodes &&
        form.button('useCode', 'secondary', (task) => showSetUp(journey, task, setUp, 'code'));
  const parts = [
    form.lead('setUpLead'),
    ...proofs.fields,
    remember,
    form.button('continue', 'primary'),
    proofs.resendButton,
    otherWay,
    form.backButton(() => {
      codes.markLeft();
      journey.showLogin().userName.input.focus();
    }),
  ];

  form.show('setUpTitle', parts, async (task) => {
    const options = { ...controller.requestTo(task, url), remember: remember.input.checked };
    const { trouble } = customer;
    const passed = await proofs.submit((given) =>
      download({ ...options, ...given } as DownloadOptions),
    );
    if (!passed) return;
    customer.troubleBeforeSetUp = trouble;
    await journey.continueToLogin(task, setUp.password);
  });
  proofs.focus();
}
