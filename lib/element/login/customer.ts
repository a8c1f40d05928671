// What the steps of <arcotid-login> know of the customer, and carry from one to the next.
import { isRemembered, type Owner } from '../../browser';
import type { Controller } from '../base/controller';
import type { Field, Form } from '../base/form';

/** What has happened in this page to one user name's ArcotID. */
export interface History {
  /** How many logins have been refused since the ArcotID came onto this device. */
  refusals: number;
  /** Whether the ArcotID was downloaded since this page loaded. If so, it cannot be stale. */
  isFresh: boolean;
}

/** After so many refusals, setting the device up again is offered before another try. */
export const REFUSALS_OF_STALE_ARCOTID = 2;

export class Customer {
  /** The names as AuthMinder spells them, once it has handed out the ArcotID. */
  owner?: Owner;
  /** What the customer has chosen in the box "Remember this device", if they have touched it. */
  #wantsRemembering?: boolean;
  readonly #histories = new Map<string, History>();

  constructor(private readonly controller: Controller) {
    controller.typedUserName = '';
  }

  get history(): History {
    const { userName } = this.controller;
    const history = this.#histories.get(userName) ?? { refusals: 0, isFresh: false };
    this.#histories.set(userName, history);
    return history;
  }

  receivedArcotID(owner: Owner): void {
    this.owner = owner;
    Object.assign(this.history, { refusals: 0, isFresh: true });
  }

  /**
   * A recovery may have replaced the ArcotID, without this device getting the new one. The login's step
   * goes by the count of refusals: after one it offers a new set-up, and after more it leads with that.
   */
  suspectStaleArcotID(likelihood: 'possible' | 'likely'): void {
    const refusals = likelihood === 'likely' ? REFUSALS_OF_STALE_ARCOTID : 1;
    const { history } = this;
    history.refusals = Math.max(history.refusals, refusals);
    history.isFresh = false;
  }

  loggedIn(): void {
    this.#histories.clear();
  }

  userNameField(form: Form): Field {
    const field = form.textField('userName', { autocomplete: 'username', maxlength: '256' });
    field.input.value = this.controller.userName;
    return field;
  }

  /** Call this when a step is left, since a password manager may fill a field without an event. */
  readUserName({ input }: Field): void {
    const userName = input.value.trim();
    if (userName !== this.controller.userName) this.owner = this.#wantsRemembering = undefined;
    this.controller.typedUserName = userName;
  }

  /** The box starts ticked if the ArcotID is remembered now. Otherwise a new download would stop remembering it. */
  rememberField(form: Form): Field {
    const field = form.checkbox('remember', 'rememberHint');
    const { input } = field;
    input.checked = this.#wantsRemembering ?? this.#isRememberedNow();
    input.addEventListener('change', () => (this.#wantsRemembering = input.checked));
    return field;
  }

  #isRememberedNow(): boolean {
    const { controller } = this;
    const typed = { userName: controller.userName, orgName: controller.attribute('org-name') };
    try {
      return isRemembered(this.owner ?? typed);
    } catch {
      // The client does not work, which the customer is told when the form is sent.
      return false;
    }
  }
}
