import type { Controller } from './controller';
import { isRefusal } from './errors';
import type { Field, Form } from './form';
import type { Task } from './tasks';

/** A new password and its repetition, for every step at which one is chosen. */
export class NewPasswordFields {
  readonly chosen: Field;
  readonly repeated: Field;

  constructor(
    private readonly controller: Controller,
    form: Form,
  ) {
    this.chosen = form.passwordField('newPassword', 'new-password', 'passwordHint');
    this.repeated = form.passwordField('repeatPassword', 'new-password');
  }

  /** Gives the password. If the two fields differ, it says so and gives nothing. */
  read(): string | undefined {
    const password = this.chosen.input.value;
    if (password === this.repeated.input.value) return password;
    this.controller.showProblem('passwordsDiffer', this.repeated);
    return undefined;
  }

  /**
   * Runs the call that sends the password, and empties both fields once it has been used. It has not
   * been if it was never sent, or if the route refused the proof that came with it.
   */
  async send<T>(task: Task, call: () => Promise<T>): Promise<T> {
    let wasRefused = false;
    try {
      return await task.change(call);
    } catch (error) {
      wasRefused = isRefusal(error);
      throw error;
    } finally {
      if (task.hasSent && !wasRefused) {
        this.chosen.input.value = this.repeated.input.value = '';
      }
    }
  }
}
