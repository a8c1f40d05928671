// What the steps of <arcotid-login> know of the customer, and carry from one to the next.
import { isRemembered, type Owner } from '../../browser';
import type { Controller } from '../base/controller';
import type { Field, Form } from '../base/form';
import { afterRefusal, readTrouble, type Trouble, writeTrouble } from '../base/trouble';

/** About the least time that a recovery on another device takes. */
const FRESH_FOR = 60_000;
/** From so many refusals on, a lock is likelier than an old ArcotID. */
export const LIKELY_LOCKED = 3;

export class Customer {
  /** The names as AuthMinder spells them, once it has handed out the ArcotID. */
  owner?: Owner;
  /** What the customer has chosen in the box "Remember this device", if they have touched it. */
  #wantsRemembering?: boolean;
  /** When this page downloaded the ArcotID. It is 0 if it did not, or if a change may have followed. */
  downloadedAt = 0;
  /** What the latest set-up in this page was meant to mend. */
  troubleBeforeSetUp: Trouble = 0;
  /** For a browser that cannot keep the note, and for a device that has no ArcotID yet. */
  #troubleInThisPage: Trouble = 0;

  constructor(private readonly controller: Controller) {}

  get trouble(): Trouble {
    return readTrouble(this.controller.userName) || this.#troubleInThisPage;
  }

  set trouble(trouble: Trouble) {
    this.#troubleInThisPage = trouble;
    writeTrouble(this.controller.userName, trouble);
  }

  /** Whether the ArcotID is too new to be stale. At the first refusal beyond `LIKELY_LOCKED`, we no longer count on that. */
  get isFresh(): boolean {
    return Date.now() < this.downloadedAt + FRESH_FOR && this.trouble <= LIKELY_LOCKED;
  }

  /** If a set-up has not helped, the count skips ahead, so that a reload leads to no further one. */
  wasRefused(): void {
    const setUpHasFailed = this.troubleBeforeSetUp > 0 || (this.isFresh && this.trouble > 0);
    const trouble = afterRefusal(this.trouble);
    this.trouble = setUpHasFailed ? Math.max(trouble, LIKELY_LOCKED) : trouble;
  }

  receivedArcotID(owner: Owner): void {
    this.owner = owner;
    this.trouble = this.troubleBeforeSetUp = 0;
    this.downloadedAt = Date.now();
  }

  userNameField(form: Form): Field {
    const field = form.textField('userName', { autocomplete: 'username', maxlength: '256' });
    field.input.value = this.controller.userName;
    return field;
  }

  /** Call this when a step is left, since a password manager may fill a field without an event. */
  readUserName({ input }: Field): void {
    const userName = input.value.trim();
    if (userName !== this.controller.userName) {
      this.owner = this.#wantsRemembering = undefined;
      this.#troubleInThisPage = this.troubleBeforeSetUp = 0;
      this.downloadedAt = 0;
    }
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
