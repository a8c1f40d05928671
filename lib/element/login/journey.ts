import type { Controller } from '../base/controller';
import type { Field } from '../base/form';
import type { Task } from '../base/tasks';
import type { Codes } from './codes';
import type { Customer } from './customer';

/** What the steps of <arcotid-login> share, and how the others lead back to the login. */
export interface Journey {
  controller: Controller;
  customer: Customer;
  codes: Codes;
  showLogin(): LoginForm;
  /** With a fresh ArcotID on the device: logs in with that password, or without one asks for it. */
  continueToLogin(task: Task, password: string): Promise<void>;
}

export interface LoginForm {
  userName: Field;
  password: Field;
  /** The control with which the customer should go on. */
  first: HTMLElement;
}
