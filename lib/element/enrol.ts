// <arcotid-enrol>: an invited user chooses a password and security questions.
import { enrol, getQuestionChoice, type QuestionChoice } from '../browser';
import { type ChangeKind, finishChange, showFailureAfterChange } from './base/after-change';
import type { Controller } from './base/controller';
import type { TagDefinition } from './base/define';
import { create, focusIfInView, ownScriptsHaveRun } from './base/dom';
import {
  isCancellation,
  isRefusal,
  isRefusedByAuthMinder,
  isRefusedNewPassword,
} from './base/errors';
import type { Field, Form } from './base/form';
import { loadNextPage, ownPage } from './base/leave';
import { NewPasswordFields } from './base/new-password';
import type { Task } from './base/tasks';
import type { TextName } from './texts';

export const ENROL: TagDefinition = {
  tag: 'arcotid-enrol',
  attributes: ['url', 'user-name', 'login-url'],
  start: showLoading,
};

const KIND: ChangeKind = {
  title: 'enrolTitle',
  outcomeUnknown: 'enrolUnknown',
  // Nobody has been logged in, so `next` leads to the login. This page would only enrol again.
  leaveAfterFailure: loadNextPage,
};
const USUAL_QUESTIONS = 2;

/** Asks for the questions, which also shows at once whether the invitation is good. */
function showLoading(controller: Controller): void {
  const form = controller.newForm();
  const retry = form.button('tryAgain', 'primary');
  retry.hidden = true;

  async function load(task: Task): Promise<void> {
    await ownScriptsHaveRun();
    try {
      const request = controller.requestTo(task, controller.requiredAttribute('url'));
      showEnrolment(controller, await getQuestionChoice(request));
    } catch (error) {
      retry.hidden = isRefusal(error);
      if (!isRefusal(error)) throw error;
      controller.showProblem('invitationRefused');
      offerLogin(controller);
    }
  }

  // A framework may set `url` and the token only after it has put the element into the page.
  let hasStarted = false;
  form.onRefresh(() => {
    if (hasStarted || !controller.attribute('url')) return;
    hasStarted = true;
    void controller.tasks.run(load);
  });
  form.show('enrolTitle', [retry], load);
}

function showEnrolment(controller: Controller, choice: QuestionChoice): void {
  const form = controller.newForm();
  const newPassword = new NewPasswordFields(controller, form);
  const pairs = questionFields(controller, form, choice);
  const remember = form.checkbox('remember', 'rememberHint');
  const parts = [
    form.lead(pairs.length > 0 ? 'enrolLead' : 'enrolLeadNoQuestions'),
    controller.userName !== '' && form.knownUser(() => controller.userName),
    newPassword.chosen,
    newPassword.repeated,
    ...pairs.flatMap(({ question, answer }) => [question, answer]),
    remember,
    form.button('enrol', 'primary'),
  ];

  form.show('enrolTitle', parts, async (task) => {
    const password = newPassword.read();
    if (password === undefined) return;
    // A phone's keyboard adds a space after a word. A question from the menu is sent as it came.
    const qna = pairs.map(({ question: { input }, answer }) => ({
      question: input instanceof HTMLInputElement ? input.value.trim() : input.value,
      answer: answer.input.value.trim(),
    }));
    const repeatedAt = qna.findIndex(({ question }, index) =>
      qna.slice(0, index).some((earlier) => earlier.question === question),
    );
    if (repeatedAt >= 0) {
      controller.showProblem('questionsRepeat', pairs[repeatedAt]?.question);
      return;
    }

    const options = {
      ...controller.requestTo(task, controller.requiredAttribute('url')),
      password,
      qna: qna.length > 0 ? qna : undefined,
      remember: remember.input.checked,
    };
    let owner;
    try {
      owner = await newPassword.send(task, () => enrol(options));
    } catch (error) {
      if (isCancellation(error)) throw error;
      if (showFailureAfterChange(controller, KIND, error)) return;
      const culprit = isRefusedNewPassword(error) ? newPassword.chosen : undefined;
      if (isRefusal(error)) controller.showProblem('invitationRefused');
      else controller.showError(error, culprit);
      if (isRefusal(error) || isRefusedByAuthMinder(error)) offerLogin(controller);
      return;
    }
    await finishChange(controller, task, KIND, owner, password);
  });
  focusIfInView(newPassword.chosen.input);
}

/**
 * A customer who is refused may have an ArcotID, from an earlier visit, or because the browser has
 * sent this request twice. To a visitor, the page that `next` names is expected to show the login.
 */
function offerLogin(controller: Controller): void {
  const href = ownPage(controller.attribute('next') ?? '/') ?? '/';
  controller.view.offerRemedy(
    create('a', { href, class: 'arcotid-link' }, controller.text('goToLogin')),
  );
}

/**
 * A menu and an answer for each question. Each menu starts at another question. If AuthMinder demands
 * more questions than it offers, the customer writes the rest.
 */
function questionFields(
  controller: Controller,
  form: Form,
  { questions, minQuestions, maxQuestions }: QuestionChoice,
): { question: Field<HTMLSelectElement | HTMLInputElement>; answer: Field }[] {
  const wanted = Math.max(Math.min(USUAL_QUESTIONS, questions.length), minQuestions);
  return Array.from({ length: Math.min(wanted, maxQuestions) }, (_, index) => {
    const label = (name: TextName) => () => controller.text(name, { number: index + 1 });
    if (index >= questions.length) {
      const question = form.answerField(label('question'), 'ownQuestionHint');
      return { question, answer: form.answerField(label('answer')) };
    }
    const question = form.menu(label('question'), questions, (text) => controller.question(text));
    question.input.selectedIndex = index;
    // A menu cuts a long question off, so the answer's hint repeats it.
    const answer = form.answerField(label('answer'), () =>
      controller.question(question.input.value),
    );
    question.input.addEventListener('change', () => form.refresh());
    return { question, answer };
  });
}
