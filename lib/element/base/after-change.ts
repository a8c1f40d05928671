// How <arcotid-enrol> and <arcotid-password> end, once a new password has been sent.
import { login, type Owner } from '../../browser';
import type { TextName } from '../texts';
import type { Controller } from './controller';
import { isCancellation, mayHaveTakenEffect } from './errors';
import { showLastStep } from './last-step';
import type { Task } from './tasks';

/** How the two tags differ. */
export interface ChangeKind {
  title: TextName;
  outcomeUnknown: TextName;
  /** Loads the page at which the customer goes on, if the change has not ended well. */
  leaveAfterFailure(element: HTMLElement): void;
}

/** The password is in force, and its ArcotID is on this device. Logs in if asked to, and leaves. */
export async function finishChange(
  controller: Controller,
  task: Task,
  { title }: ChangeKind,
  owner: Owner,
  password: string,
): Promise<void> {
  controller.showStatus('passwordSaved');
  const url = controller.attribute('login-url');
  try {
    const challengeUrl = controller.attribute('challenge-url');
    if (url) await login({ ...controller.requestTo(task, url), ...owner, challengeUrl, password });
  } catch (error) {
    if (isCancellation(error)) throw error;
    showLastStep(controller, title, () => controller.finish(owner));
    controller.showStatus('passwordSet');
    controller.showProblem('loginAfterChangeFailed');
    return;
  }
  if (!controller.finish(owner)) showLastStep(controller, title);
}

/**
 * Deals with a failure after which the form must not be sent again, because the new password is in
 * force or may be. Gives false for any other failure, which has changed nothing.
 */
export function showFailureAfterChange(
  controller: Controller,
  kind: ChangeKind,
  error: unknown,
): boolean {
  if (!mayHaveTakenEffect(error)) return false;
  const isInForce = error.outcome === 'changed';
  showLastStep(controller, kind.title, () => kind.leaveAfterFailure(controller.element));
  if (isInForce) controller.showStatus('passwordSet');
  controller.showProblem(isInForce ? 'notKeptAfterChange' : kind.outcomeUnknown);
  return true;
}
