import type { Controller } from './controller';
import { isRefusal, isRefusedNewPassword, mayHaveTakenEffect } from './errors';
import type { Field, Form } from './form';
import type { Task } from './tasks';
import { IN_DOUBT, readTrouble, writeTrouble } from './trouble';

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
   * Runs the call that sends the password, and then empties both fields, unless it was never sent or
   * was refused. Chromium takes an emptied form for a success, and would offer to save that password.
   */
  async send<T>(task: Task, call: () => Promise<T>): Promise<T> {
    // The page may be left before the reply comes. If a new ArcotID arrives, storing it removes the note.
    const { userName } = this.controller;
    const trouble = readTrouble(userName);
    writeTrouble(userName, IN_DOUBT);

    let staysTyped = false;
    try {
      return await task.change(call);
    } catch (error) {
      if (!mayHaveTakenEffect(error)) writeTrouble(userName, trouble);
      staysTyped = !task.hasSent || isRefusal(error) || isRefusedNewPassword(error);
      throw error;
    } finally {
      if (!staysTyped) this.chosen.input.value = this.repeated.input.value = '';
    }
  }
}
